import { pathToFileURL } from "node:url";

/**
 * For the source under a TypeScript loader, as in tests. Each build puts another module in this
 * one's place: the package has `compile-config.ts`, and `npm start` has the config bundled in.
 */
export function importConfig(path: string): Promise<{ default?: unknown }> {
  return import(pathToFileURL(path).href);
}
