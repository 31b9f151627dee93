import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { agents } from "@faregate/core/agents/index";
import { type Config, defineConfig } from "@faregate/core/config";

const DEFAULT_FILE = "faregate.config.ts";

/** The named file, or `faregate.config.ts` in this folder, or else the built-in agents. */
export async function loadConfig(file: string | undefined): Promise<Config> {
  const path = resolve(file ?? DEFAULT_FILE);
  if (!existsSync(path)) {
    if (file) throw new Error(`There is no config file at ${path}.`);
    return defineConfig({ agents });
  }
  const loaded: { default: Config } = await import(pathToFileURL(path).href);
  return defineConfig(loaded.default);
}
