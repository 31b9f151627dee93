import fc from "fast-check";
import { describe, expect, it } from "vitest";
import * as z from "zod";
import { reservedNames } from "../domain/reserved-names.ts";
import { parseInput } from "../shared/validation.ts";
import { agents } from "./index.ts";
import { assistant, intake, proposal, report, research } from "./list.ts";

it("gives every agent a route of its own", () => {
  const names = agents.map(({ name }) => name);
  expect(new Set(names).size).toBe(names.length);
  expect(names.filter((name) => reservedNames.has(name))).toEqual([]);
});

describe.each([assistant, intake, proposal, report, research])("$name", (agent) => {
  it("accepts its example, and a plain prompt of any length", () => {
    parseInput(agent.input, agent.definition.example);
    parseInput(agent.input, { prompt: `${" ".repeat(2e6)}x`, context: { client: "A bakery" } });
  });

  it("refuses an unknown field by name", () => {
    expect(() => parseInput(agent.input, { prompt: "Hi", colour: 1 })).toThrow(/colour/);
  });

  it("describes its input in JSON Schema", () => {
    expect(z.toJSONSchema(agent.input, { io: "input" })).toMatchObject({ required: ["prompt"] });
  });
});

it.each([intake, proposal, report, research])("$name finishes any valid answer", (agent) => {
  const { answer = z.string(), output, example, finish, render } = agent.definition;
  const inputs = [example, { prompt: "Hi" }].map((given) => agent.input.parse(given));
  const answers = valuesOf(z.toJSONSchema(answer));
  const property = fc.property(answers, fc.constantFrom(...inputs), (given, input) => {
    const finished = output.parse(finish(answer.parse(given), { input, citations: [] }));
    expect(render(finished)).toMatch(/^# /);
  });
  fc.assert(property, { seed: 1 });
});

function valuesOf(schema) {
  if (schema.anyOf) return fc.oneof(...schema.anyOf.map(valuesOf));
  if (schema.enum) return fc.constantFrom(...schema.enum);
  if (Array.isArray(schema.type)) return valuesOf({ anyOf: schema.type.map((type) => ({ type })) });
  if (schema.type === "array") return fc.array(valuesOf(schema.items), { maxLength: 3 });
  if (schema.type === "object") {
    const fields = Object.entries(schema.properties).map(([name, type]) => [name, valuesOf(type)]);
    return fc.record(Object.fromEntries(fields));
  }
  return {
    string: fc.oneof(fc.string({ unit: "binary" }), fc.constantFrom("", "Consultant", "JPY")),
    number: fc.oneof(fc.nat(100), fc.double({ noNaN: true, noDefaultInfinity: true })),
    null: fc.constant(null),
  }[schema.type];
}
