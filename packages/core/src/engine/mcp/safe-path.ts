import { lstatSync, realpathSync } from "node:fs";
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import * as z from "zod";

const MAX_CHARACTERS = 4096;

/**
 * A Zod schema for a path inside `root`, relative or absolute. Its output is absolute, with symbolic
 * links resolved, so a server cannot take it for another path. The disk is read when a value is
 * parsed: a link that is made later is not seen.
 *
 * @example
 * ```ts
 * const refine = { read_text_file: z.object({ path: safePath("./docs") }) };
 * const files = mcpServer({ name: "files", command: "mcp-server-filesystem", args: ["."], refine });
 * ```
 */
export function safePath(root: string): z.ZodType<string, string> {
  return z
    .string()
    .max(MAX_CHARACTERS)
    .transform((path, context) => {
      const inside = resolveInside(root, path);
      if (inside !== undefined) return inside;
      context.addIssue({ code: "custom", message: "The path must be inside the allowed folder" });
      return z.NEVER;
    });
}

function resolveInside(root: string, path: string): string | undefined {
  try {
    const realRoot = realLocation(resolve(root));
    const target = realLocation(resolve(realRoot, path));
    const route = relative(realRoot, target);
    return route.split(sep)[0] === ".." || isAbsolute(route) ? undefined : target;
  } catch {
    // A dangling link, a loop, a NUL byte or a closed folder: where it leads is not known.
    return undefined;
  }
}

/** A file that is yet to be written lies wherever its nearest existing ancestor really is. */
function realLocation(path: string): string {
  const exists = lstatSync(path, { throwIfNoEntry: false }) !== undefined;
  return exists ? realpathSync.native(path) : join(realLocation(dirname(path)), basename(path));
}
