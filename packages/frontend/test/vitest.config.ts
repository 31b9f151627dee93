import { defineConfig } from "vitest/config";
import shared from "../../../vitest.config.ts";

export default defineConfig({
  resolve: shared.resolve,
  test: {
    ...shared.test,
    projects: undefined,
    include: ["packages/frontend/test/*.browser.ts"],
    testTimeout: 240_000,
    // One browser and one stack at a time fill two cores. The files share the loaded modules.
    fileParallelism: false,
    isolate: false,
  },
});
