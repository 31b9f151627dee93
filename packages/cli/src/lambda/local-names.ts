import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { parseEnvFile } from "../local/env-file.ts";

/** The names to which the project's `.env` gives a value. */
export function localNames(root: string): string[] {
  const file = join(root, ".env");
  if (!statSync(file, { throwIfNoEntry: false })?.isFile()) return [];
  const { values } = parseEnvFile(readFileSync(file));
  return Object.keys(values).filter((name) => values[name]);
}
