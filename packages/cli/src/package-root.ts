import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

/** Finds the checkout or the installed package. This file is at a different depth in each. */
export function ownPackage(): { root: string; version: string } {
  let root = dirname(fileURLToPath(import.meta.url));
  for (; root !== dirname(root); root = dirname(root)) {
    const file = join(root, "package.json");
    const { name, version } = existsSync(file) && JSON.parse(readFileSync(file, "utf8"));
    if (name === "faregate") return { root, version };
  }
  throw new Error("Faregate's package.json is missing. Install it again.");
}
