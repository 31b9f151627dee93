import { parseEnv } from "node:util";
import { expect, it } from "vitest";
import { parseEnvFile } from "./env-file.ts";

const utf16 = (text) => Buffer.from(text, "utf16le");
const parse = (...parts) => parseEnvFile(Buffer.concat(parts.map((part) => Buffer.from(part))));

it.each([
  ["a line of spaces", ["ONE=é1\n   \nTWO=2\n"]],
  ["indents, and spaces around =", ["\tONE = é1 \n  # Note\n \u00a0TWO\t=\t2"]],
  ["CR line ends", ["ONE=é1\rTWO=2\r"]],
  ["doubled CRs", ["ONE=é1\r\r\nTWO=2\r\r\n"]],
  ["export", ["export ONE='é1'\n\texport  TWO=\"2\" # Note\n"]],
  ["byte-order marks of joined files", ["\ufeffONE=é1\r\n\ufeffTWO=2\r\n"]],
  ["UTF-16", [utf16("\ufeffONE=é1\r\nTWO=2")]],
  ["UTF-16 with no mark", [utf16("ONE=é1\nTWO=2\n")]],
  ["big-endian UTF-16", [utf16("\ufeffONE=é1\r\nTWO=2\r\n").swap16()]],
  ["UTF-16 appended", ["ONE=é1\n", utf16("TWO=2\r\n")]],
  ["UTF-16 appended with a mark", ["ONE=é1\n", utf16("\ufeffTWO=2\r\n")]],
  ["UTF-16 appended to an unended line", ["ONE=é1", utf16("TWO=2\r\n")]],
  ["UTF-8 appended to UTF-16", [utf16("\ufeffONE=é1\r\n"), "TWO=2\n"]],
  ["UTF-16 between lines of UTF-8", ["# Note\n", utf16("ONE=é1\r\n\r\n"), "TWO=2\n"]],
  ["Windows-1252", [Buffer.from("ONE=é1\nTWO=2\n", "latin1")]],
  ["a comment in Windows-1251", [[0x23, 0xca, 0xeb, 0xfe, 0xf7, 0x0a], "ONE=é1\nTWO=2\n"]],
])("reads a file with %s", (_, parts) => {
  expect(parse(...parts)).toEqual({ values: { ONE: "é1", TWO: "2" }, problems: [] });
});

it("reads a well-formed file as Node does", () => {
  const text = [
    "PLAIN=a b=c # Note",
    "HASH=a#b",
    "EMPTY=",
    'DOUBLE="a#b\\nc"',
    "SINGLE='a\\n\"b\"'",
    "BACK=`a'b`",
    'PEM="-----BEGIN\nAB==\n\n# kept\n-----END"',
    'JSON={"a": 1}',
    "PLAIN_2=first",
    "PLAIN_2=last",
  ].join("\n");
  expect(parse(text)).toEqual({ values: { ...parseEnv(text) }, problems: [] });
});

it.each([
  ["sk-secret", "it is not NAME=value"],
  ["KEY: sk-secret", "it is not NAME=value"],
  ['$env:KEY="sk-secret"', "it is not NAME=value"],
  ['KEY="sk-secret', "the quotes of KEY do not match"],
  ["KEY=“sk-secret”", "the quotes of KEY do not match"],
  [Buffer.from("KEY=\xca\xeb\xfe\xf7", "latin1"), "the value of KEY is not in UTF-8"],
])("names the line %s without its value, and reads on", (line, why) => {
  expect(parse("ONE=1\r\n\r\n", line, '\r\nTWO="2"\r\n')).toEqual({
    values: { ONE: "1", TWO: "2" },
    problems: [`Line 3 is skipped: ${why}.`],
  });
});
