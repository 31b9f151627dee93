import { readFile } from "node:fs/promises";
import { dirname, extname } from "node:path";
import { pathToFileURL } from "node:url";
import type { BuildOptions, Loader, Plugin } from "esbuild";

export const NODE_BUNDLE = {
  bundle: true,
  platform: "node",
  format: "esm",
  target: "node20.19",
  logLevel: "silent",
  // CommonJS that is bundled still calls `require` for Node's own modules.
  banner: {
    js: 'import { createRequire as bannerRequire } from "node:module"; const require = bannerRequire(import.meta.url);',
  },
} satisfies BuildOptions;

const INSTALLED = /[\\/]node_modules[\\/]/;

export function isInstalled(path: string): boolean {
  return INSTALLED.test(path);
}

/** Leaves installed packages for Node to load from where they are, since some have native parts. */
export function leavePackages(except?: RegExp): Plugin {
  return {
    name: "leave-packages",
    setup(build): void {
      build.onResolve({ filter: /^[^./]/ }, async ({ path, kind, importer, ...from }) => {
        if (from.pluginData || INSTALLED.test(importer) || except?.test(path)) return undefined;
        const { resolveDir } = from;
        const found = await build.resolve(path, { kind, importer, resolveDir, pluginData: true });
        if (!INSTALLED.test(found.path) || !/\.[cm]?js$/.test(found.path)) return undefined;
        const target = kind === "require-call" ? found.path : pathToFileURL(found.path).href;
        return { path: target, external: true };
      });
    },
  };
}

/** Keeps `import.meta` true to each source file, for code that reads a file beside it. */
export function ownSources(onRead?: (path: string, bytes: Uint8Array) => void): Plugin {
  return {
    name: "own-sources",
    setup(build): void {
      build.onLoad({ filter: /./, namespace: "file" }, async ({ path }) => {
        if (INSTALLED.test(path)) return undefined;
        const contents = await readFile(path);
        onRead?.(path, contents);
        const loader = /^\.[cm]?([jt]sx?)$/.exec(extname(path))?.[1] as Loader | undefined;
        if (!loader || !contents.includes("import.meta")) return { contents, loader: "default" };
        const { code } = await build.esbuild.transform(contents, {
          loader,
          sourcefile: path,
          sourcemap: "inline",
          define: {
            "import.meta.url": JSON.stringify(pathToFileURL(path).href),
            "import.meta.filename": JSON.stringify(path),
            "import.meta.dirname": JSON.stringify(dirname(path)),
          },
        });
        return { contents: code, loader: "js" };
      });
    },
  };
}
