import { describe, expect, test } from "vitest";
import * as z from "zod";
import {
  checkAnthropicStrict,
  checkOpenAiStrict,
} from "../../../../../test/support/fake-provider/schema-rules.ts";
import { anthropicRules, narrowSchema, openAiRules } from "./narrow.ts";
import { toolParameters } from "./tool-parameters.ts";

const shared = z.object({ email: z.email() }).meta({ id: "person" });
const tree = z.object({
  get children() {
    return z.array(tree);
  },
});
const json = (schema: z.ZodType) => z.toJSONSchema(schema, { io: "input" });

describe.each([
  ["OpenAI", openAiRules, checkOpenAiStrict],
  ["Anthropic", anthropicRules, checkAnthropicStrict],
])("narrowing for %s", (_, rules, check) => {
  test.each([
    ["bounds and formats", z.object({ n: z.int().min(1), u: z.url(), s: z.string().max(5) })],
    ["defaults and nulls", z.object({ a: z.string().default("x"), b: z.enum(["x"]).nullish() })],
    ["references", z.object({ to: shared.describe("Who"), cc: shared.optional() })],
    ["fields named like keywords", z.object({ type: z.string(), oneOf: z.literal([1, "a"]) })],
    [
      "a discriminated union",
      z.object({
        step: z.discriminatedUnion("k", [
          z.object({ k: z.literal("a") }),
          z.object({ k: z.literal("b") }),
        ]),
      }),
    ],
  ])("expresses %s", (_, schema) => {
    const narrowed = narrowSchema(json(schema), rules);
    expect(narrowed).toBeDefined();
    check(narrowed ?? {});
  });

  test.each([
    ["a record", z.object({ r: z.record(z.string(), z.number()) })],
    ["an unknown value", z.object({ v: z.unknown() })],
    ["a tuple", z.object({ t: z.tuple([z.string(), z.number()]) })],
    ["a list at the root", z.array(z.string())],
  ])("gives up on %s", (_, schema) => {
    expect(narrowSchema(json(schema), rules)).toBeUndefined();
  });

  test("tells the model of what it cannot enforce", () => {
    const schema = json(z.object({ s: z.string().max(5).describe("A code.") }));
    expect(narrowSchema(schema, rules)?.properties).toEqual({
      s: { type: "string", description: "A code. (maxLength: 5)" },
    });
  });
});

test("recursion and many optional fields suit OpenAI alone", () => {
  const fields = Array.from({ length: 25 }, (_, n) => [`f${n}`, z.string().optional()]);
  for (const schema of [json(tree), json(z.object(Object.fromEntries(fields)))]) {
    checkOpenAiStrict(narrowSchema(schema, openAiRules) ?? {});
    expect(narrowSchema(schema, anthropicRules)).toBeUndefined();
  }
});

test("a union at the root of a tool's schema becomes one object", () => {
  const option = (kind: string, more: object) => ({
    properties: { kind: { const: kind }, ...more },
    required: ["kind", ...Object.keys(more)],
  });
  expect(
    toolParameters({ oneOf: [option("a", {}), option("b", { l: { type: "array" } })] }),
  ).toEqual({
    type: "object",
    properties: {
      kind: { anyOf: [{ const: "a" }, { const: "b" }] },
      l: { type: "array", items: {} },
    },
    required: ["kind"],
  });
});
