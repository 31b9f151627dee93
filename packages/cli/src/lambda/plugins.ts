import { readFile } from "node:fs/promises";
import { extname, join } from "node:path";
import type { Loader, OnResolveResult, Plugin } from "esbuild";
import { isInstalled } from "../config/bundling.ts";
import { ownPackage } from "../package-root.ts";

const ENTRY_POINTS: Record<string, string> = {
  faregate: "@faregate/cli/library",
  "faregate/aws": "@faregate/functions/index",
  "faregate/client": "@faregate/client",
  "faregate/testing": "@faregate/cli/testing",
};

const NO_EMBEDDED_TABLE =
  "Lambda has no embedded database. Give openSessions a DynamoDB client and a table.";

/**
 * Takes Faregate from the sources of the copy that is running, which the package ships. They can
 * be trimmed file by file, unlike `dist`, and the config gets the same `Agent` as the handlers.
 */
export function oneFaregate(): Plugin {
  const { root } = ownPackage();
  return {
    name: "one-faregate",
    setup(build): void {
      const found = new Map<string, Promise<OnResolveResult>>();
      function resolveIn(resolveDir: string, path: string): Promise<OnResolveResult> {
        const key = `${resolveDir} ${path}`;
        const options = { kind: "import-statement", resolveDir, pluginData: true } as const;
        if (!found.has(key)) found.set(key, build.resolve(path, options));
        return found.get(key) as Promise<OnResolveResult>;
      }

      build.onResolve({ filter: /^(faregate(\/|$)|@faregate\/)/ }, ({ path, pluginData }) => {
        const name = ENTRY_POINTS[path] ?? path;
        const workspace = /^@faregate\/(\w+)/.exec(name)?.[1];
        // A package can import itself by name, so the workspaces need not be linked.
        return pluginData || !workspace
          ? undefined
          : resolveIn(join(root, "packages", workspace), name);
      });
      build.onResolve({ filter: /^zod(\/|$)/ }, ({ path, importer, pluginData }) =>
        pluginData || isInstalled(importer) ? undefined : resolveIn(root, path),
      );
      build.onResolve({ filter: /^sst\/resource$/ }, async ({ path, pluginData }) => {
        if (pluginData) return undefined;
        for (const folder of [build.initialOptions.absWorkingDir ?? root, root]) {
          const result = await resolveIn(folder, path);
          if (result.path) return result;
        }
        return { errors: [{ text: "SST is not installed. Run: npm install --save-dev sst" }] };
      });
      build.onLoad({ filter: /[\\/]dynamodb[\\/]dynalite[\\/]embedded\.ts$/ }, () => ({
        contents: `export function openEmbedded() { throw new Error("${NO_EMBEDDED_TABLE}"); }`,
      }));
    },
  };
}

/**
 * When it splits code, esbuild makes a chunk for every `import()` that it has seen, even in a file
 * that nothing uses. `unused` lists those files, as a build without splitting found them.
 */
export function skipUnusedImports(unused: Set<string>): Plugin {
  return {
    name: "skip-unused-imports",
    setup(build): void {
      build.onResolve({ filter: /./ }, ({ path, kind, importer }) =>
        kind === "dynamic-import" && unused.has(importer) ? { path, external: true } : undefined,
      );
    },
  };
}

/** Defines what `relocate` calls. Every chunk is in the bundle's root, so any can hold it. */
export const LOCATE = `
  import { fileURLToPath, pathToFileURL } from "node:url";
  import { dirname, join } from "node:path";
  globalThis.__locate = (location) => {
    const filename = join(dirname(fileURLToPath(import.meta.url)), location);
    return { filename, dirname: dirname(filename), url: pathToFileURL(filename).href };
  };`;

/** Gives each of these sources, as its own location, the path in the bundle that it is mapped to. */
export function relocate(locations: Map<string, string>): Plugin {
  return {
    name: "relocate",
    setup(build): void {
      build.onLoad({ filter: /\.[cm]?[jt]sx?$/ }, async ({ path }) => {
        const location = locations.get(path);
        if (location === undefined) return undefined;
        const { code } = await build.esbuild.transform(await readFile(path), {
          loader: extname(path).replace(/^\.[cm]?/, "") as Loader,
          sourcefile: path,
          sourcemap: "inline",
          banner: `const __source = __locate(${JSON.stringify(location)});`,
          define: {
            "import.meta": "__source",
            __filename: "__source.filename",
            __dirname: "__source.dirname",
          },
        });
        return { contents: code, loader: "js" };
      });
    },
  };
}
