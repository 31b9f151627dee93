import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { agents } from "@faregate/core/agents/index";
import { type Config, type ConfigInput, defineConfig } from "@faregate/core/domain/config";
import { importConfig } from "./import-config.ts";

export const CONFIG_FILE = "faregate.config.ts";

/** The named file, or `faregate.config.ts` in this folder, or else the built-in agents. */
export async function loadConfig(file: string | undefined): Promise<Config> {
  const path = resolve(file ?? CONFIG_FILE);
  if (!existsSync(path)) {
    if (file) throw new Error(`There is no config file at ${path}.`);
    return defineConfig({ agents });
  }
  const loaded = await importConfig(path);
  if (!loaded.default) throw new Error(`${path} must have "export default defineConfig({ … })".`);
  return defineConfig(loaded.default as ConfigInput);
}
