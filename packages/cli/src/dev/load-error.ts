import { isAbsolute, relative } from "node:path";
import { fileURLToPath } from "node:url";
import { messageOf } from "@faregate/core/shared/errors";

const FRAME = /^\s+at (?:.*? \()?(?:async )?(.+?)(:\d+:\d+)\)?$/gm;

/** Why a config did not load. If the author's own code threw, it adds the file and the line. */
export function describeLoadError(error: unknown): string {
  const stack = error instanceof Error ? (error.stack ?? "") : "";
  for (const [, place = "", position] of stack.matchAll(FRAME)) {
    const path = place.startsWith("file:") ? fileURLToPath(place) : place;
    const file = relative(".", path);
    const isOwn = isAbsolute(path) && !/^\.\.|node_modules/.test(file);
    if (isOwn) return `${messageOf(error)}\n    at ${file}${position}`;
  }
  return messageOf(error);
}
