import { expect, it } from "vitest";
import { breaks } from "./shapes.ts";

const released = `
lib  get: {get}
get  (0): {Options}
get  returns: {Result}
Options  id: string
Options  mode: "a" | "b" | undefined
Result  status: "ok" | "bad"
Result  next: {Result} | null
`;
const after = (from, to) => breaks(released, released.replaceAll(from, to));

it.each([
  ["a new export", "lib  get", "lib  put: string\nlib  get"],
  ["a new optional field", "Options  id", "Options  tag: string | undefined\nOptions  id"],
  ["a new optional argument", "get  returns", "get  (1): string | undefined\nget  returns"],
  ["a new field of a result", "Result  next", "Result  at: number\nResult  next"],
  ["a new status", '"bad"', '"bad" | "late"'],
  ["an option that takes more", '"a" | "b"', "string | null"],
  ["a result that is no longer null", " | null", ""],
  ["another name for a shape", "Options", "Settings"],
])("allows %s", (_, from, to) => {
  expect(after(from, to)).toEqual([]);
});

it.each([
  ["lib  get is gone", "lib  get", "lib  fetch"],
  ["Result  next is gone", "next", "following"],
  ["Options  id can no longer be string", "id: string", "id: number"],
  ["Options  mode can no longer be undefined", " | undefined", ""],
  ['Result  status can no longer be "bad"', '"bad"', '"failed"'],
  ["Result  status may now be undefined", '"bad"', '"bad" | undefined'],
  ["Options  tag is new and required", "Options  id", "Options  tag: string\nOptions  id"],
  ["get  (1) is new and required", "get  returns", "get  (1): string\nget  returns"],
])("reports: %s", (message, from, to) => {
  expect(after(from, to)).toEqual([message]);
});
