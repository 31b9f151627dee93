import { readFileSync } from "node:fs";
import { join, relative } from "node:path";
import { build, type Plugin } from "esbuild";
import { COMMONJS_GLOBALS } from "./bundle-function.ts";
import { PLATFORM, ROOT } from "./paths.ts";
import type { Edit } from "./types.ts";

const GLOBALS = `import * as aws from "@pulumi/aws"; import * as sst from ${JSON.stringify(join(PLATFORM, "src/components"))};`;

/** Bundles `sst.config.ts` with SST's real components, as `sst deploy` does. */
export async function bundleProgram(outfile: string, edits: Edit[]): Promise<void> {
  const unused = new Set(edits);
  const project: Plugin = {
    name: "project",
    setup({ onLoad }) {
      onLoad({ filter: /(sst\.config|infra\/[\w-]+)\.ts$/ }, ({ path }) => {
        let source = readFileSync(path, "utf8");
        for (const edit of edits) {
          const [file, from, to] = edit;
          if (file !== relative(ROOT, path) || !source.includes(from)) continue;
          source = source.replace(from, () => to);
          unused.delete(edit);
        }
        return { contents: GLOBALS + source, loader: "ts" };
      });
    },
  };
  await build({
    stdin: {
      contents: `export { run } from "./.sst/platform/src/auto/run.ts";
        export { default as config } from "./sst.config.ts";`,
      resolveDir: ROOT,
    },
    outfile,
    bundle: true,
    platform: "node",
    format: "esm",
    external: "@pulumi/* @pulumiverse/* @aws-sdk/* esbuild archiver glob undici vite".split(" "),
    inject: [join(PLATFORM, "src/shim/run.js")],
    banner: { js: COMMONJS_GLOBALS },
    plugins: [project],
    logLevel: "error",
  });
  if (unused.size > 0) throw new Error(`These edits match nothing: ${[...unused].join("; ")}`);
}
