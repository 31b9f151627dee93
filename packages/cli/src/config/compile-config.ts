import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type { Plugin } from "esbuild";
import { leavePackages, NODE_BUNDLE, ownSources } from "./bundling.ts";

/**
 * The user's files get this process's own copies, however and wherever Faregate was installed. An
 * `Agent` of another copy would not be recognised, nor would its errors.
 */
const sharedCopies: Plugin = {
  name: "shared-copies",
  setup(build): void {
    build.onResolve({ filter: /^(faregate|zod)(\/|$)/ }, ({ path, kind }) =>
      kind === "require-call" ? undefined : { path: import.meta.resolve(path), external: true },
    );
  },
};

/**
 * Compiles a user's TypeScript and imports it. It is always an ES module here: a loader would follow
 * the project's `"type"`, and make a second, CommonJS copy of Faregate.
 */
export async function importConfig(path: string): Promise<{ default?: unknown }> {
  const { build } = await import("esbuild");
  const folder = mkdtempSync(join(tmpdir(), "faregate-config-"));
  const outfile = join(folder, "config.mjs");
  try {
    const plugins = [sharedCopies, leavePackages(), ownSources()];
    await build({ ...NODE_BUNDLE, entryPoints: [path], outfile, sourcemap: "inline", plugins });
    // So that a stack trace names the user's own files and lines.
    process.setSourceMapsEnabled(true);
    return await import(pathToFileURL(outfile).href);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
