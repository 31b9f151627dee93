import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

/** Each folder that record.ts has written. */
export const releases = readdirSync(import.meta.dirname)
  .filter((name) => /^\d+\.\d+\.\d+/.test(name))
  .map((version) => {
    const path = (file) => join(import.meta.dirname, version, file);
    return { version, path, read: (file) => readFileSync(path(file), "utf8") };
  });
