// Finds the files that bundled code reads from disk, so that they can be deployed with it.
import { readdirSync, type Stats, statSync } from "node:fs";
import { basename, dirname, join, relative, resolve, sep } from "node:path";
import { isInstalled } from "../config/bundling.ts";

const CODE = /\.([cm]?[jt]s|[jt]sx|node|map)$/;
/** `.env`, `.git`, the data folder and their like are never deployed. */
const PRIVATE = /^(\.|node_modules$)/;
const OWN_LOCATION = /\bimport\.meta\b(?!\.(env|main|resolve)\b)|\b__(dir|file)name\b/;
const FILE_SYSTEM = /["'](node:)?fs(\/promises|-extra)?["']/;
/** One string, or several in a row as `join` takes them. A template counts up to its first `${`. */
const STRINGS =
  /(?:(?:"[^"\n]*"|'[^'\n]*'|`[^`$\n]*`)\s*,\s*)*(?:"[^"\n]*"|'[^'\n]*'|`[^`$\n]*[`$])/g;

export interface FilesRead {
  /** Found from the source's own location. */
  beside: string[];
  /** Found from the working directory. */
  fromRoot: string[];
}

/**
 * What `source` may read: every file or folder that a string in it names. An author's file that
 * asks for its own location may also compute a name, so the data files in its folder count too.
 */
export function filesReadBy(source: string, text: string, root: string): FilesRead {
  const folder = dirname(source);
  const isAuthors = !isInstalled(source);
  const named = (from: string): string[] =>
    pathsIn(text).flatMap((path) => {
      const target = resolve(from, path);
      const isAbove = `${from}${sep}`.startsWith(join(target, sep));
      const isPrivate = relative(from, target)
        .split(sep)
        .some((part) => part !== ".." && PRIVATE.test(part));
      return isAbove || isPrivate ? [] : dataFilesAt(target, isAuthors);
    });
  const neighbours = (): string[] =>
    // The project's root holds much that is not an agent's.
    folder === root
      ? readdirSync(root).flatMap((name) =>
          /^(?!\.|README).*\.(md|txt)$/.test(name) ? dataFilesAt(join(root, name), true) : [],
        )
      : dataFilesAt(folder, false);
  // A path may also start from a folder further up, which the code has worked out before.
  const starts = [folder];
  for (let up = folder; isAuthors && up.startsWith(join(root, sep)); up = dirname(up))
    starts.push(dirname(up));
  return {
    beside: OWN_LOCATION.test(text)
      ? [...starts.flatMap(named), ...(isAuthors ? neighbours() : [])]
      : [],
    fromRoot: isAuthors && FILE_SYSTEM.test(text) ? named(root) : [],
  };
}

/** The relative paths that the strings in this code could spell. */
function pathsIn(text: string): string[] {
  const code = text.replace(/\b(from|import|require)\s*\(?\s*(["'])[^"'\n]*\2/g, "");
  const paths = [...code.matchAll(STRINGS)].flatMap(([run]) => {
    const parts = [...run.matchAll(/"([^"]*)"|'([^']*)'|`([^`$]*)[`$]/g)].map(
      ([whole, ...groups]) => {
        const part = groups.find((group) => group !== undefined) ?? "";
        return whole.endsWith("$") ? part.replace(/[^/]*$/, "") : part;
      },
    );
    return [
      parts.join("/"),
      ...(parts.length > 1 ? parts.filter((part) => /\.\w+$/.test(part)) : []),
    ];
  });
  // `dirname + "/prompt.md"` starts with a slash. So does an absolute path, which then names nothing.
  return [...new Set(paths.map((path) => path.replace(/^\/+/, "")))].filter(
    (path) => path && path.length < 256,
  );
}

/** The file at `path`, or the files under it but for code. */
function dataFilesAt(path: string, evenCode: boolean): string[] {
  if (statOf(path)?.isFile()) return evenCode || !CODE.test(path) ? [path] : [];
  return filesAt(path).filter((file) => !CODE.test(basename(file)));
}

/** The file at `path`, or every file under it that is not private. */
export function filesAt(path: string): string[] {
  const stats = statOf(path);
  if (!stats?.isDirectory()) return stats?.isFile() ? [path] : [];
  return readdirSync(path, { withFileTypes: true }).flatMap((entry) => {
    const child = join(path, entry.name);
    // A link to a folder could lead back up.
    const isLinkedFolder = entry.isSymbolicLink() && statOf(child)?.isDirectory();
    return PRIVATE.test(entry.name) || isLinkedFolder ? [] : filesAt(child);
  });
}

/** Most strings are no path at all, and fail in many ways. */
function statOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}
