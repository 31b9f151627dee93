import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { beforeEach, expect, test } from "vitest";
import { temporaryFolder } from "../../../test/support/mcp-run.ts";
import { safePath } from "./safe-path.ts";

let base: string;
let root: string;

beforeEach(() => {
  base = temporaryFolder();
  root = join(base, "data");
  mkdirSync(join(root, "sub"), { recursive: true });
  mkdirSync(join(base, "data-private"));
  symlinkSync(join(base, "data-private"), join(root, "out"));
  symlinkSync(join(base, "absent"), join(root, "dangling"));
  symlinkSync(join(root, "loop"), join(root, "loop"));
  symlinkSync(join(root, "sub"), join(root, "in"));
});

test.each([
  ["a.txt", "a.txt"],
  [".", ""],
  ["new/folder/a.txt", "new/folder/a.txt"],
  ["sub/../a.txt", "a.txt"],
  ["..dots", "..dots"],
  ["in/a.txt", "sub/a.txt"],
  // Left as written, the system would follow the link before it went up, and a server expand "~".
  ["out/../a.txt", "a.txt"],
  ["~/a.txt", "~/a.txt"],
])("%s becomes the absolute path of %j", (path, expected) => {
  const checked = safePath(root).parse(path);
  expect(checked).toBe(join(root, expected));
  expect(safePath(root).parse(checked)).toBe(checked);
});

test.each([
  ...["..", "../a.txt", "sub/../../a.txt", "../data-private/a.txt"],
  ...["out", "out/new/a.txt", "dangling", "dangling/a.txt", "loop", "a\0.txt"],
])("%j is refused", (path) => {
  expect(safePath(root).safeParse(path).error.issues).toMatchObject([
    { message: "The path must be inside the allowed folder" },
  ]);
});

test("an absolute path in a sibling that shares the root's prefix is refused", () => {
  expect(safePath(root).safeParse(`${root}-private/a.txt`).success).toBe(false);
});

test("the root may itself be a link", () => {
  symlinkSync(root, join(base, "alias"));
  const schema = safePath(join(base, "alias"));
  expect(schema.parse(join(base, "alias", "a.txt"))).toBe(join(root, "a.txt"));
});
