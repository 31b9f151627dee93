import { createCipheriv } from "node:crypto";
import { writeFileSync } from "node:fs";
import { basename, extname, join } from "node:path";
import { build } from "esbuild";
import { ROOT } from "./paths.ts";
import type { Bundle } from "./types.ts";

export interface BuildInput {
  functionID: string;
  handler: string;
  encryptionKey: string;
  links: Bundle["links"];
  properties: Bundle["properties"];
}

export const COMMONJS_GLOBALS = `
import { createRequire as bannerRequire } from "node:module";
const require = bannerRequire(import.meta.url);
const __filename = import.meta.filename;
const __dirname = import.meta.dirname;`;

/** What SST's binary does for a Node function, with the esbuild options of its `build.go`. */
export async function bundleFunction(input: BuildInput, folder: string): Promise<Bundle> {
  const { handler, properties, links } = input;
  const { metafile } = await build({
    absWorkingDir: ROOT,
    entryPoints: { bundle: `${handler.slice(0, -extname(handler).length)}.ts` },
    outdir: folder,
    outExtension: { ".js": ".mjs" },
    bundle: true,
    platform: "node",
    format: "esm",
    target: "es2024",
    mainFields: ["module", "main"],
    keepNames: properties.esbuild?.keepNames ?? true,
    splitting: properties.splitting,
    minify: properties.minify,
    banner: { js: COMMONJS_GLOBALS },
    metafile: true,
    logLevel: "error",
  });

  const key = Buffer.from(input.encryptionKey, "base64");
  const cipher = createCipheriv("aes-256-gcm", key, Buffer.alloc(12));
  const sealed = [cipher.update(JSON.stringify(links)), cipher.final(), cipher.getAuthTag()];
  writeFileSync(join(folder, "resource.enc"), Buffer.concat(sealed));

  const chunks = Object.entries(metafile.outputs).map(([file, { inputs }]) => [
    basename(file),
    Object.keys(inputs).filter((source) => inputs[source]?.bytesInOutput),
  ]);
  return { folder, links, properties, chunks: Object.fromEntries(chunks) };
}
