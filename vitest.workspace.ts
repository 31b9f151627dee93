import type { TestProjectConfiguration } from "vitest/config";

/** Vitest 4 does not read this file by itself: `vitest.config.ts` passes the list on. */
const projects: TestProjectConfiguration[] = ["core", "functions", "cli"].map((name) => ({
  extends: true,
  test: { name, include: [`packages/${name}/**/*.test.ts`] },
}));

export default projects;
