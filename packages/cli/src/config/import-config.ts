import { pathToFileURL } from "node:url";

/**
 * Used only when the source runs under a TypeScript loader, as in tests. Each build replaces this
 * module: the package has `compile-config.ts`, and `npm start` has the config bundled in.
 */
export function importConfig(path: string): Promise<{ default?: unknown }> {
  return import(pathToFileURL(path).href);
}
