import { defineConfig } from "vitest/config";

/** Apart from `npm test`, since it needs the registry and takes minutes. */
export default defineConfig({
  test: { include: ["test/package/*.check.ts"], testTimeout: 600_000, hookTimeout: 120_000 },
});
