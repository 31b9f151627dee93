import { cpSync, mkdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { basename, dirname, join, relative, resolve, sep } from "node:path";
import type { BundleJob } from "@faregate/functions/bundle-job";
import type { FunctionName } from "@faregate/functions/secret-names";
import { type BuildOptions, build, type Message } from "esbuild";
import { isInstalled } from "../config/bundling.ts";
import { LOCATE, oneFaregate, relocate, skipUnusedImports } from "./plugins.ts";
import { filesAt, filesReadBy } from "./source-files.ts";

/** What a build without splitting learns of a function's code. */
export interface Survey {
  /** The text of each source that ends up in the bundle, by its path. */
  sources: Map<string, string>;
  unused: Set<string>;
  warnings: Message[];
}

export interface Bundle {
  folder: string;
  bytes: number;
  /** The files besides code that it holds, by their paths in the project. */
  files: string[];
}

/** CommonJS that is bundled still uses these. */
const BANNER =
  'import{createRequire as __createRequire}from"node:module";const require=__createRequire(import.meta.url),__filename=import.meta.filename,__dirname=import.meta.dirname;';

export const LAMBDA_BUNDLE = {
  bundle: true,
  platform: "node",
  format: "esm",
  target: "node22",
  // The ES modules of the AWS SDK can be trimmed, and its CommonJS cannot.
  mainFields: ["module", "main"],
  outExtension: { ".js": ".mjs" },
  banner: { js: BANNER },
  metafile: true,
  logLevel: "silent",
} satisfies BuildOptions;

export async function survey(name: FunctionName, job: BundleJob): Promise<Survey> {
  const { metafile, warnings } = await build({
    ...optionsOf(name, job),
    ...LAMBDA_BUNDLE,
    write: false,
    outdir: job.out,
    logOverride: { "unsupported-dynamic-import": "warning", "unsupported-require-call": "warning" },
    plugins: [oneFaregate()],
  });
  const written = Object.values(metafile.outputs)[0]?.inputs ?? {};
  const sources = new Map<string, string>();
  const unused = new Set<string>();
  for (const input of Object.keys(metafile.inputs)) {
    const path = resolve(job.root, input);
    if (!written[input]?.bytesInOutput) unused.add(path);
    else if (statSync(path, { throwIfNoEntry: false }))
      sources.set(path, readFileSync(path, "utf8"));
  }
  return { sources, unused, warnings };
}

/** Builds a function into `folder`, with its source maps and the files that its code reads. */
export async function bundle(
  name: FunctionName,
  job: BundleJob,
  { sources, unused }: Survey,
  folder: string,
): Promise<Bundle> {
  const { copies, locations } = layOut(sources, job);
  const { metafile } = await build({
    ...optionsOf(name, job, locations.size > 0),
    ...LAMBDA_BUNDLE,
    outdir: folder,
    // Without splitting, every cold start would parse the SDKs that are imported lazily.
    splitting: true,
    chunkNames: "[hash]",
    minify: true,
    sourcemap: "linked",
    entryNames: "bundle",
    plugins: [skipUnusedImports(unused), oneFaregate(), relocate(locations)],
  });
  for (const [to, from] of copies) {
    mkdirSync(dirname(join(folder, to)), { recursive: true });
    cpSync(from, join(folder, to), { dereference: true });
  }
  const chunks = Object.entries(metafile.outputs).filter(([file]) => file.endsWith(".mjs"));
  const contents = chunks.map(([file, { inputs }]) => [
    basename(file),
    Object.keys(inputs).filter((source) => inputs[source]?.bytesInOutput),
  ]);
  writeFileSync(join(folder, "chunks.map"), JSON.stringify(Object.fromEntries(contents)));
  const sizes = [
    ...chunks.map(([, { bytes }]) => bytes),
    ...[...copies.values()].map((file) => statSync(file).size),
  ];
  return {
    folder,
    bytes: sizes.reduce((sum, size) => sum + size, 0),
    files: [...new Set(copies.values())].map((file) => relative(job.root, file)).sort(),
  };
}

function optionsOf(name: FunctionName, job: BundleJob, locates = false): BuildOptions {
  const handler = `${name.toLowerCase()}Handler`;
  const config = JSON.stringify(resolve(job.root, job.config));
  return {
    absWorkingDir: job.root,
    external: job.external,
    stdin: {
      resolveDir: job.root,
      sourcefile: "handler.js",
      contents: `
        import { ${handler}, exposeSecrets } from "faregate/aws";
        ${locates ? LOCATE : ""}
        exposeSecrets();
        export const { default: config } = await import(${config});
        export const handler = ${handler}(config);`,
    },
  };
}

/**
 * Where files go in the bundle. They keep their places in the project, so relative paths hold, and
 * the bundle's root, which is Lambda's working directory, stands for the project's.
 */
function layOut(
  sources: Survey["sources"],
  { root, files }: BundleJob,
): { copies: Map<string, string>; locations: Map<string, string> } {
  const located: string[] = [];
  const beside: string[] = [];
  const listed = files.flatMap((path) => filesAt(resolve(root, path)));
  const fromRoot = [...listed];
  for (const [source, text] of sources) {
    const read = filesReadBy(source, text, root);
    if (read.beside.length > 0 || (!isInstalled(source) && text.includes("import.meta")))
      located.push(source);
    beside.push(...read.beside);
    fromRoot.push(...read.fromRoot);
  }
  // In a monorepo, some of them may be above the project.
  let top = root;
  const isUnder = (folder: string, path: string): boolean => path.startsWith(join(folder, sep));
  for (const path of [...located, ...beside, ...listed]) {
    while (!isUnder(top, path) && top !== dirname(top)) top = dirname(top);
  }
  const place = (from: string, path: string): string => relative(from, path).replaceAll(sep, "/");
  return {
    copies: new Map([
      ...fromRoot.filter((file) => isUnder(root, file)).map((file) => [place(root, file), file]),
      ...[...beside, ...listed].map((file) => [place(top, file), file]),
    ] as [string, string][]),
    locations: new Map(located.map((source) => [source, place(top, source)])),
  };
}
