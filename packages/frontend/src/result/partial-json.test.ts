import { expect, it } from "vitest";
import { parsePartial } from "./partial-json.ts";

it("reads every prefix of an object, and the whole of it exactly", () => {
  const value = { a: 'x "y" \\ {,}\n\u0001', list: [1.5, -2, { b: null }, []], yes: true };
  for (const text of [JSON.stringify(value), JSON.stringify(value, null, 2)]) {
    for (let end = 1; end < text.length; end++)
      expect(parsePartial(text.slice(0, end))).toBeTypeOf("object");
    expect(parsePartial(text)).toEqual(value);
  }
});

it("shows a string as far as it has come", () => {
  expect(parsePartial('{"a": 1, "b": "Hel')).toEqual({ a: 1, b: "Hel" });
  expect(parsePartial('{"a": 1, "b')).toEqual({ a: 1 });
});

it("takes no prose for JSON", () => {
  for (const text of ["", "Hello", "{name} is a placeholder", '{"a": 1} is an object'])
    expect(parsePartial(text)).toBeUndefined();
});
