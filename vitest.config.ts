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
    ],
  },
  test: {
    projects,
    testTimeout: 60_000,
    hookTimeout: 60_000,
    expect: { poll: { timeout: 20_000, interval: 20 } },
    env: { AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: "true" },
  },
});
