import { readFileSync } from "node:fs";
import { join, relative } from "node:path";
import { build, type Plugin } from "esbuild";
import { PLATFORM } from "./paths.ts";
import type { Edit } from "./types.ts";

const COMMONJS_GLOBALS = `
import { createRequire as bannerRequire } from "node:module";
const require = bannerRequire(import.meta.url);
const __filename = import.meta.filename;
const __dirname = import.meta.dirname;`;

const GLOBALS = `import * as aws from "@pulumi/aws"; import * as sst from ${JSON.stringify(join(PLATFORM, "src/components"))};`;

/** Bundles `sst.config.ts` with SST's real components, as `sst deploy` does. */
export async function bundleProgram(root: string, outfile: string, edits: Edit[]): Promise<void> {
  const unused = new Set(edits);
  const project: Plugin = {
    name: "project",
    setup({ onLoad }) {
      onLoad({ filter: /\.(js|ts)$/ }, ({ path }) => {
        if (path.startsWith(PLATFORM)) return undefined;
        let source = readFileSync(path, "utf8");
        for (const edit of edits) {
          const [file, from, to] = edit;
          if (file !== relative(root, path) || !source.includes(from)) continue;
          source = source.replace(from, () => to);
          unused.delete(edit);
        }
        return { contents: GLOBALS + source, loader: "default" };
      });
    },
  };
  await build({
    stdin: {
      contents: `export { run } from ${JSON.stringify(join(PLATFORM, "src/auto/run.ts"))};
        export { default as config } from "./sst.config.ts";`,
      resolveDir: root,
    },
    outfile,
    bundle: true,
    platform: "node",
    format: "esm",
    mainFields: ["module", "main"],
    external: "@pulumi/* @pulumiverse/* @aws-sdk/* esbuild archiver glob undici vite".split(" "),
    inject: [join(PLATFORM, "src/shim/run.js")],
    banner: { js: COMMONJS_GLOBALS },
    plugins: [project],
    logLevel: "error",
  });
  if (unused.size > 0) throw new Error(`These edits match nothing: ${[...unused].join("; ")}`);
}
