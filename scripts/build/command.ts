// Bundles the command and a config into one file in the cache, for `scripts/faregate.mjs`.
import { existsSync, readdirSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { leavePackages, NODE_BUNDLE, ownSources } from "@faregate/cli/config/bundling";
import { build, type Plugin } from "esbuild";
import { CACHE, commandTooling, digestOf, digestOfFile, ROOT, slotOf } from "./freshness.mjs";
import { put } from "./put.ts";

/** Dependencies to bundle: they are plain JavaScript, and slow to load as many small files. */
const BUNDLED =
  /^(@anthropic-ai\/sdk|@aws-sdk|@cfworker|@hono|@modelcontextprotocol\/client|@smithy|big\.js|commander|csv-parse|eventsource-parser|hono|ipaddr\.js|openai|standardwebhooks|stripe|uuid|zod)(\/|$)/;
const MINUTE = 60_000;

const [config = ""] = process.argv.slice(2);
const slot = slotOf(config);
const sources = Object.fromEntries(
  [...commandTooling(), config].map((path) => [path, digestOfFile(path)]),
);

/** In one bundle with the command, a config has the same `Agent` and Zod as the engine. */
const builtInConfig: Plugin = {
  name: "built-in-config",
  setup(bundler): void {
    const load = existsSync(config) ? `import(${JSON.stringify(config)})` : "({})";
    bundler.onLoad({ filter: /[\\/]config[\\/]import-config\.ts$/ }, () => ({
      contents: `export const importConfig = async () => ${load};`,
    }));
    bundler.onResolve(
      { filter: /^(faregate|zod|@faregate)(\/|$)/ },
      ({ path, kind, resolveDir }) =>
        `${resolveDir}/`.startsWith(ROOT)
          ? undefined
          : bundler.resolve(path, { kind, resolveDir: ROOT }),
    );
  },
};

const { outputFiles } = await build({
  ...NODE_BUNDLE,
  absWorkingDir: ROOT,
  entryPoints: ["packages/cli/src/main.ts"],
  write: false,
  logLevel: "error",
  plugins: [
    builtInConfig,
    leavePackages(BUNDLED),
    ownSources((path, bytes) => {
      sources[path] = digestOf(bytes);
    }),
  ],
}).catch(() => process.exit(1));

const code = outputFiles[0]?.contents ?? "";
const file = join(CACHE, `${slot}.${digestOf(code)}.mjs`);
put(file, code);
put(join(CACHE, `${slot}.json`), JSON.stringify({ file, sources }));

// A process reads its bundle only as it starts, so an old bundle is safe to delete.
for (const name of readdirSync(CACHE)) {
  const path = join(CACHE, name);
  const keptMs = name.startsWith(slot) ? MINUTE : 24 * 60 * MINUTE;
  const writtenAt = statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  if (writtenAt < Date.now() - keptMs) rmSync(path, { recursive: true, force: true });
}
