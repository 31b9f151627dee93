import type { TestProjectConfiguration } from "vitest/config";

const folders: Record<string, string> = {
  core: "packages/core",
  functions: "packages/functions",
  cli: "packages/cli",
  client: "packages/client",
  frontend: "packages/frontend",
  system: "test",
};

/** Vitest 4 does not read this file by itself: `vitest.config.ts` passes the list on. */
const projects: TestProjectConfiguration[] = Object.entries(folders).map(([name, folder]) => ({
  extends: true,
  test: { name, include: [`${folder}/**/*.test.ts`] },
}));

export default projects;
