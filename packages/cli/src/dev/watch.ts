import { fstatSync, readdirSync, type Stats, statSync } from "node:fs";
import { join } from "node:path";

const IGNORED = [
  /^\.(?!env$)/,
  /^(node_modules|dist|coverage|venv|__pycache__|sst-env\.d\.ts)$/,
  /\.(test|spec)\.\w+$/,
  // What a running program writes.
  /\.(log|out|pid|jsonl|tsbuildinfo|(db|sqlite3?)(-\w+)?)$/,
  // What editors write beside a file as they save it.
  /~$|^#.*#$|^4913$|\.(tmp|bak|sw[a-p])(\.|$)|___jb_/,
];

const MAX_PATHS = 20_000;
const POLL_MS = 150;

/** What identifies the content of each file, by path. */
type Snapshot = Map<string, string>;

/**
 * Calls back with the files that were edited, added or removed, once they have stopped changing.
 * It polls, since file events miss a link's target, and are not sent across the mounts of a
 * container or WSL. A large tree is polled less often. Gives a function that stops it.
 */
export function watchFiles(
  roots: string[],
  isExcluded: (path: string) => boolean,
  onChange: (paths: string[]) => void,
): () => void {
  let { files: reported, isWhole } = scan(roots, isExcluded);
  if (!isWhole) console.error(`Warning: Only the nearest ${MAX_PATHS} files are watched.`);
  let latest = reported;
  let timer = setTimeout(poll, POLL_MS);

  function poll(): void {
    const startedAt = performance.now();
    const before = latest;
    latest = scan(roots, isExcluded).files;
    timer = setTimeout(poll, Math.max(POLL_MS, 20 * (performance.now() - startedAt)));
    const changing = new Set(differences(before, latest));
    const settled = differences(reported, latest).filter((path) => !changing.has(path));
    if (settled.length === 0) return;
    reported = latest;
    const paths = settled.filter((path) => !isExcluded(path));
    if (paths.length > 0) onChange(paths);
  }

  return () => clearTimeout(timer);
}

function differences(a: Snapshot, b: Snapshot): string[] {
  return [...new Set([...a.keys(), ...b.keys()])].filter((path) => a.get(path) !== b.get(path));
}

/** Breadth first, so that the limit leaves out what is deepest. */
function scan(
  roots: string[],
  isExcluded: (path: string) => boolean,
): { files: Snapshot; isWhole: boolean } {
  const files: Snapshot = new Map();
  // Links may form a cycle, and this command's own output may be sent to a file here.
  const skipped = new Set([1, 2].map((descriptor) => identityOf(fstatSync(descriptor))));
  const queue = [...roots];
  for (const [index, path] of queue.entries()) {
    if (index === MAX_PATHS) return { files, isWhole: false };
    try {
      const stats = statSync(path);
      if (skipped.has(identityOf(stats)) || isExcluded(path)) continue;
      if (stats.isFile()) files.set(path, `${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}`);
      if (!stats.isDirectory()) continue;
      skipped.add(identityOf(stats));
      for (const name of readdirSync(path))
        if (!IGNORED.some((pattern) => pattern.test(name))) queue.push(join(path, name));
    } catch {
      // It was removed since it was listed, or may not be read.
    }
  }
  return { files, isWhole: true };
}

function identityOf({ dev, ino }: Stats): string {
  return `${dev} ${ino}`;
}
