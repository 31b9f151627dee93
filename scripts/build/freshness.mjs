// Whether a build still matches its sources. It runs at every start, so it uses nothing but Node.
// It compares contents, not timestamps, which would miss an edit made during a build.
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const CACHE = join(ROOT, "node_modules/.cache/faregate");
export const CONSOLE = join(ROOT, "packages/frontend/dist");
export const CONSOLE_STAMP = join(CONSOLE, ".sources");

/** What decides how anything is built, and from which packages. */
const TOOLING = [
  "package.json",
  "package-lock.json",
  "node_modules/.package-lock.json",
  "tsconfig.json",
].map((path) => join(ROOT, path));

export function digestOf(bytes) {
  return createHash("sha256").update(bytes).digest("hex").slice(0, 24);
}

export function digestOfFile(path) {
  return existsSync(path) ? digestOf(readFileSync(path)) : "absent";
}

/** The files that shape the command's bundle without being in it. */
export function commandTooling() {
  const plugins = join(ROOT, "packages/cli/src/config/bundling.ts");
  return [...TOOLING, plugins, ...filesIn(join(ROOT, "scripts/build"))];
}

/** One bundle per config and per checkout, since a bundle contains absolute paths. */
export function slotOf(config) {
  return digestOf(`${ROOT}\n${config}`);
}

/** The bundle of the command with this config, unless it is missing or stale. */
export function freshCommand(config) {
  try {
    const { file, sources } = JSON.parse(readFileSync(join(CACHE, `${slotOf(config)}.json`)));
    const same = Object.entries(sources).every(([path, digest]) => digestOfFile(path) === digest);
    return same && existsSync(file) ? file : undefined;
  } catch {
    return undefined;
  }
}

export function consoleDigest() {
  const folders = ["frontend", "client/src", "metadata/src"];
  const files = folders.flatMap((folder) => filesIn(join(ROOT, "packages", folder)));
  return digestOf([...TOOLING, ...files].map((path) => path + digestOfFile(path)).join("\n"));
}

export function isConsoleFresh() {
  const isBuilt = existsSync(CONSOLE_STAMP) && existsSync(join(CONSOLE, "index.html"));
  return isBuilt && readFileSync(CONSOLE_STAMP, "utf8") === consoleDigest();
}

function filesIn(folder) {
  return readdirSync(folder, { withFileTypes: true })
    .filter(({ name }) => !/^(node_modules|dist|test)$|\.test\.tsx?$/.test(name))
    .flatMap((entry) => {
      const path = join(folder, entry.name);
      return entry.isDirectory() ? filesIn(path) : path;
    })
    .sort();
}
