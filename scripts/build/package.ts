// Builds what the package ships: `dist/`, and the console.
import { execFileSync, execSync } from "node:child_process";
import { chmodSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { build, type Plugin } from "esbuild";
import { ROOT } from "./freshness.mjs";
import { put } from "./put.ts";

const DIST = join(ROOT, "dist");
const TYPES = join(DIST, "types");
const { dependencies, peerDependencies } = JSON.parse(
  readFileSync(join(ROOT, "package.json"), "utf8"),
);

rmSync(DIST, { recursive: true, force: true });
await bundleCode();
emitTypes();
// Vite's log goes to standard error, since `npm pack` prints the tarball's name on standard output.
execSync("npm run build -w @faregate/frontend -- --logLevel error", {
  cwd: ROOT,
  stdio: ["ignore", 2, 2],
  env: { ...process.env, NODE_ENV: "production", VITE_API_URL: "" },
});

async function bundleCode(): Promise<void> {
  const compiledConfig: Plugin = {
    name: "compiled-config",
    setup: (bundler) =>
      bundler.onResolve({ filter: /^\.\/import-config\.ts$/ }, ({ resolveDir }) => ({
        path: join(resolveDir, "compile-config.ts"),
      })),
  };
  const { metafile } = await build({
    absWorkingDir: ROOT,
    entryPoints: {
      main: "packages/cli/src/main.ts",
      index: "packages/cli/src/library.ts",
      client: "packages/client/src/index.ts",
      testing: "packages/cli/src/testing.ts",
      aws: "packages/functions/src/index.ts",
      sst: "infra/index.ts",
      "deploy-main": "packages/cli/src/lambda/deploy-main.ts",
    },
    outdir: DIST,
    chunkNames: "chunks/[name]-[hash]",
    bundle: true,
    // The command and the library share chunks, and so one `Agent`.
    splitting: true,
    platform: "node",
    format: "esm",
    target: "node20.19",
    external: Object.keys({ ...dependencies, ...peerDependencies }),
    metafile: true,
    plugins: [compiledConfig],
  });
  const stray = Object.keys(metafile.inputs).find((path) => path.includes("node_modules/"));
  if (stray) throw new Error(`${stray} is used at run time. Move its package to "dependencies".`);

  const bin = join(DIST, "faregate.js");
  writeFileSync(bin, '#!/usr/bin/env node\nimport "./main.js";\n');
  chmodSync(bin, 0o755);
}

/** The workspaces are not published, so their names become relative paths. */
function emitTypes(): void {
  const tsc = join(ROOT, "node_modules/typescript/bin/tsc");
  const emit = (project: string): void => {
    execFileSync(process.execPath, [tsc, "-p", join(ROOT, "scripts/build", project)], {
      stdio: ["ignore", 2, 2],
    });
  };
  emit("tsconfig.types.json");
  emit("tsconfig.sst-types.json");
  // Only the stack's entry point has public types. Its other files use SST's.
  const stack = readFileSync(join(DIST, "stack-types/infra/index.d.ts"));
  rmSync(join(DIST, "stack-types"), { recursive: true });
  put(join(TYPES, "infra/index.d.ts"), stack);
  for (const name of readdirSync(TYPES, { recursive: true, encoding: "utf8" })) {
    if (!name.endsWith(".d.ts")) continue;
    const file = join(TYPES, name);
    const pathTo = (workspace: string, module = "index"): string =>
      relative(dirname(file), join(TYPES, workspace, "src", module)).replaceAll("\\", "/");
    const text = readFileSync(file, "utf8")
      .replace(/"@faregate\/(\w+)(?:\/([^"]+))?"/g, (_, to, at) => `"./${pathTo(to, at)}.js"`)
      .replace(/"(\.[^"\n]*)\.ts"/g, '"$1.js"');
    writeFileSync(file, text);
  }
}
