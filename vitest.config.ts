import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";
import projects from "./vitest.workspace.ts";

const source = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

export default defineConfig({
  // The package's exports are built files. Tests use the source, as `paths` in tsconfig.json does.
  resolve: {
    alias: [
      { find: /^faregate$/, replacement: source("packages/cli/src/library.ts") },
      { find: /^faregate\/client$/, replacement: source("packages/client/src/index.ts") },
      { find: /^faregate\/testing$/, replacement: source("packages/cli/src/testing.ts") },
    ],
  },
  test: {
    projects,
    // Vitest leaves one core free by default, which on two cores is half of them.
    maxWorkers: "100%",
    tags: [
      {
        name: "slow",
        description: "Left out of `npm test`. `npm run test:slow` runs these, and so does CI.",
        timeout: 600_000,
      },
    ],
    setupFiles: [source("test/support/setup.ts")],
    // These only end a test that hangs. On a busy machine, one that takes 3 seconds can take 30.
    testTimeout: 180_000,
    hookTimeout: 180_000,
    expect: { poll: { timeout: 60_000, interval: 20 } },
    env: { AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: "true" },
  },
});
