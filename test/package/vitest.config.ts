import { defineConfig } from "vitest/config";

/** Apart from `npm test`, since it needs the registry and takes minutes. */
export default defineConfig({
  test: {
    include: ["test/package/*.check.ts"],
    maxWorkers: 2,
    testTimeout: 1_200_000,
    hookTimeout: 120_000,
  },
});
