import { expect, test } from "vitest";
import * as z from "zod";
import { jsonIn, mend, parseModelJson } from "./model-json.ts";

const fit = z.enum(["low", "high"]);
const parse = (field, v) => parseModelJson(z.object({ v: field }), JSON.stringify({ v }));

test.each([
  [z.array(z.string()), '["a"]', ["a"]],
  [z.array(z.object({ fit })).nullable(), '[{"fit":" High"}]', [{ fit: "high" }]],
  [z.record(z.string(), fit), '{"a":"LOW"}', { a: "low" }],
  [z.tuple([fit, z.string()]), ["Low", "Low"], ["low", "Low"]],
  [z.boolean(), "false", false],
  [z.int(), "12", 12],
  [z.object({ fit, note: z.string().optional() }), { fit: "Low", note: null }, { fit: "low" }],
  [
    z.discriminatedUnion("kind", [
      z.object({ kind: z.literal("one") }),
      z.object({ kind: z.literal("many"), fits: z.array(fit) }),
    ]),
    { kind: "Many", fits: '["LOW"]' },
    { kind: "many", fits: ["low"] },
  ],
  [
    z.object({ fit, v: z.array(fit).or(z.string()) }),
    { fit: "Low", v: "[]" },
    { fit: "low", v: "[]" },
  ],
])("mends %#", (field, written, v) => {
  expect(parse(field, written)).toEqual({ value: { v } });
});

test.each([
  [z.enum(["mb", "MB"]), "Mb"],
  [fit, "medium"],
  [z.number(), "1,200"],
  [z.array(z.string()), "a, b"],
  [z.array(z.string()), '{"a":1}'],
  [z.int(), "12345678901234567890"],
])("does not guess at %#", (field, written) => {
  expect(parse(field, written)).toHaveProperty("problem");
});

test("mends by the schema that was shown, for a tool that takes anything", () => {
  const shown = z.toJSONSchema(z.object({ fit }));
  expect(parseModelJson(z.unknown(), '{"fit":"Low"}', shown)).toEqual({ value: { fit: "low" } });
});

test("ends on a schema that refers to itself", () => {
  const loop = { anyOf: [{ $ref: "#/$defs/loop" }, { enum: ["a"] }] };
  const schema = { $defs: { loop }, properties: { v: loop, next: { $ref: "#" } } };
  expect(mend({ next: { v: "A" } }, schema)).toEqual({ next: { v: "a" } });
});

const answerIn = (text, schema?) => jsonIn([{ type: "text", text }], schema);

test.each([
  'Here: {"a":"}"} Enjoy {it}.',
  '{"a":"}"}\nSee [1] and [2].',
  '[note] ```json\n{"a":"}"}\n```\nOr run ```ls```',
  '{"a": "}"} {"a":"}"}',
])("finds the JSON in %j", (text) => {
  expect(JSON.parse(answerIn(text))).toEqual({ a: "}" });
});

test.each([
  'Either {"a":"x"} or {"a":"y"}',
  'Here: {"list":[{"a":"x"},{"a"',
  'So: {"b":{"a":"x"},}',
])("picks nothing from %j", (text) => {
  expect(answerIn(text, z.object({ a: z.string() }))).toBe(text);
});

test("the schema tells the answer from other JSON", () => {
  const text = 'Given {"b":1}, it is {"a":"x"}';
  expect(answerIn(text, z.object({ a: z.string() }))).toBe('{"a":"x"}');
});
