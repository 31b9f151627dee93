import { expect, test } from "vitest";
import * as z from "zod";
import {
  answered,
  ask,
  callsOf,
  faultOf,
  question,
  textOf,
  weather,
} from "../../../../../test/support/model-calls.ts";
import { noUsage } from "../../../../engine/model/usage.ts";
import { offlineModel } from "./model.ts";

const fill = async (outputSchema: Record<string, unknown>) =>
  JSON.parse(textOf(await ask(offlineModel, { outputSchema, webSearch: true })));

const tree = z.object({
  get children() {
    return z.array(tree);
  },
  get parent() {
    return tree.nullable();
  },
});
const person = z.object({ name: z.string() }).meta({ id: "person" });

test("streams text that says what it is, and uses no tokens", async () => {
  const deltas: string[] = [];
  const reply = await ask(offlineModel, {}, { onText: (delta) => void deltas.push(delta) });
  expect(textOf(reply)).toMatch(/offline.*not a language model/);
  expect([deltas.length > 1, deltas.join(""), reply.usage]).toEqual([true, textOf(reply), noUsage]);
  await faultOf(ask(offlineModel, {}, { signal: AbortSignal.abort() }));
});

test.each<[string, z.ZodType]>([
  ["choices", z.tuple([z.enum(["a", "b"]), z.literal(3), z.boolean(), z.null()])],
  ["integers", z.tuple([z.int().min(5), z.int().negative(), z.int().gt(10).multipleOf(5)])],
  ["fractions", z.tuple([z.number().gt(0).lt(1), z.number().min(0.2).max(0.4).multipleOf(0.1)])],
  ["lengths", z.tuple([z.string().length(3), z.string().min(200), z.string().max(10)])],
  ["formats", z.tuple([z.email(), z.url(), z.uuid(), z.ipv4(), z.ipv6(), z.hostname()])],
  ["times", z.tuple([z.iso.date(), z.iso.datetime(), z.iso.time(), z.iso.duration()])],
  ["a code", z.string().regex(/^[A-Z]{3}-\d{2,4}(\.\d+)?$/)],
  [
    "alternatives",
    z
      .string()
      .regex(/^(?:cat|dog)s? [^a-z]+$/)
      .min(9),
  ],
  ["affixes", z.tuple([z.string().startsWith("INV-"), z.string().endsWith(".md"), z.e164()])],
  ["lists", z.tuple([z.array(person).min(3), z.array(z.string()).max(0)])],
  ["records", z.tuple([z.record(z.string(), z.int()), z.record(z.enum(["a", "b"]), z.int())])],
  ["unions", z.union([z.null(), z.object({ kind: z.literal("a"), who: person })])],
  ["intersections", z.intersection(z.object({ a: z.int() }), z.object({ b: z.int() }))],
  ["recursion", tree],
])("fills in %s", async (_, schema) => {
  const value = await fill(z.toJSONSchema(schema, { io: "input" }));
  expect(schema.safeParse(value).error, JSON.stringify(value)).toBeUndefined();
});

test("its strings say what they are, its items differ, and it cites nothing", async () => {
  const sources = z.array(z.object({ url: z.string() }));
  const value = await fill(z.toJSONSchema(z.object({ tags: z.array(z.string()).min(2), sources })));
  expect(value.tags[0]).toMatch(/offline, not a language model/);
  expect([new Set(value.tags).size, value.sources]).toEqual([2, []]);
});

test("an endless or enormous schema still ends", async () => {
  await fill({
    type: "object",
    properties: { a: { $ref: "#" }, b: { $ref: "#" } },
    required: ["a", "b"],
  });
  await fill({ type: "array", minItems: 1e9, items: { type: "array", minItems: 1e9 } });
});

test("shows one round trip for each user message, and never ends its turn by a tool", async () => {
  const handoff = { name: "transfer", description: "", parameters: {}, endsTurn: true };
  const tools = [handoff, weather];
  const first = await ask(offlineModel, { tools });
  expect(callsOf(first)).toMatchObject([
    { name: "weather", arguments: expect.stringMatching(/city/) },
  ]);
  const messages = [question, ...answered(first)];
  const second = await ask(offlineModel, { tools, messages });
  expect(second.stop).toBe("end");
  messages.push(...answered(second), question);
  expect((await ask(offlineModel, { tools, messages })).stop).toBe("tool_calls");
  expect((await ask(offlineModel, { tools: [handoff] })).stop).toBe("end");
});
