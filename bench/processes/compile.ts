import { join } from "node:path";
import { leavePackages, NODE_BUNDLE } from "@faregate/cli/config/bundling";
import { build } from "esbuild";
import { ROOT } from "../bench.ts";

/**
 * Turns a file of `bench/` into JavaScript, so that no TypeScript loader is in a measured process.
 * Installed packages are left as they are, for every contender alike.
 */
export async function compile(file: string): Promise<string> {
  const isPeer = file.startsWith("peers/");
  const folder = join(ROOT, isPeer ? "bench/peers/.cache" : "bench/.cache");
  const outfile = join(folder, file.replaceAll("/", "-").replace(/\.ts$/, ".mjs"));
  await build({
    ...NODE_BUNDLE,
    entryPoints: [join(ROOT, "bench", file)],
    outfile,
    ...(isPeer ? { packages: "external" } : { plugins: [leavePackages()] }),
  });
  return outfile;
}
