import { afterEach, expect, it, vi } from "vitest";
import * as z from "zod";
import { scriptedModel } from "../../test/support/scripted-model.ts";
import { Agent } from "./agent.ts";
import { ModelError } from "./model/model-error.ts";
import { createRunner } from "./runner.ts";
import { tool } from "./tool.ts";

afterEach(() => vi.restoreAllMocks());
const runner = createRunner();
const echo = {
  name: "echo",
  description: "Echoes",
  parameters: z.object({}),
  execute: (args) => args,
};
/** In the shape that the Vercel AI SDK gives. */
const foreignModel = { specificationVersion: "v3", modelId: "gpt", doGenerate() {}, doStream() {} };

it.each([
  ["another library's model", { model: foreignModel }, /Write an id.*\n.*at model/],
  ["the same as a fallback", { fallbackModel: foreignModel }, /at fallbackModel/],
  [
    "a model with no window",
    { model: { ...scriptedModel([]), contextTokens: Number.NaN } },
    /contextTokens/,
  ],
  [
    "a tool with inputSchema",
    { tools: [{ inputSchema: z.object({}), execute() {} }] },
    /Write tool\(.*\n.*tools\[0\]/,
  ],
  ["a tool with invoke", { tools: [{ name: "a", parameters: {}, invoke() {} }] }, /Write tool\(/],
  ["an agent among the tools", { tools: [new Agent({ name: "b" })] }, /asTool/],
  ["tools by name", { tools: { echo: tool(echo) } }, /Write a list/],
  ["two tools of one name", { tools: [tool(echo), tool(echo)] }, /two tools named "echo"/],
  [
    "a bare function as a guardrail",
    { guardrails: { input: [() => "No"] } },
    /check:.*\n.*guardrails.input/,
  ],
  ["guardrails as one list", { guardrails: [{ name: "a", check() {} }] }, /Write \{ input/],
  ["JSON Schema as the output", { output: { type: "object" } }, /Write a Zod schema/],
  ["a handoff that is not defined yet", { handoffs: [undefined] }, /\(\) => \[other\]/],
  ["an unknown effort", { params: { reasoning: "max" } }, /"none"\|"low"/],
  [
    "an address as a search domain",
    { webSearch: { allowedDomains: ["https://a.com"] } },
    /Write a domain/,
  ],
])("refuses an agent with %s, and says what to write", (_, fields, message) => {
  expect(() => new Agent({ name: "a", ...fields })).toThrow(message);
});

it.each([
  ["JSON Schema for parameters", { parameters: { type: "object" } }, /Write a Zod schema/],
  ["no execute", { execute: undefined }, /Write a function/],
  [
    "a set",
    { parameters: z.object({ a: z.array(z.object({ ids: z.set(z.int()) })) }) },
    /z.array.*\n.*parameters.a.ids/,
  ],
  ["a timeout that is not a number", { timeoutMs: Number.NaN }, /milliseconds/],
])("refuses a tool with %s", (_, fields, message) => {
  expect(() => tool({ ...echo, ...fields })).toThrow(message);
});

it("still runs a definition that is loose but works", async () => {
  const parameters = z.object({ a: z.set(z.int()).optional(), b: z.union([z.string(), z.file()]) });
  const loose = {
    params: { stop: "END", maxTokens: 0 },
    guardrails: [],
    tools: [tool({ ...echo, parameters })],
  };
  const absent = {
    webSearch: null,
    params: null,
    hooks: null,
    inputGuardrails: null,
    outputGuardrails: null,
  };
  for (const fields of [loose, absent]) {
    const agent = new Agent({ name: "a", model: scriptedModel(["Fine."]), ...fields });
    expect((await runner.run(agent, "Hi")).output).toBe("Fine.");
  }
});

it("fails a run whose runner is given another library's model", async () => {
  const { error } = await runner.run(new Agent({ name: "a" }), "Hi", { model: foreignModel });
  expect(error).toMatchObject({
    type: "unsupported",
    message: expect.stringContaining("Write an id"),
  });
});

it("ends retries whose settings are not numbers", async () => {
  const model = scriptedModel(() => new ModelError("transient", "Down"));
  const retry = { attempts: Number.NaN, baseDelayMs: Number.NaN };
  expect((await runner.run(new Agent({ name: "a", model }), "Hi", { retry })).status).toBe(
    "failed",
  );
});

it("takes guardrails and modelParams in both spellings, also in a clone", async () => {
  const warn = vi.spyOn(process, "emitWarning");
  const blocks = (word) => ({ name: word, check: (text) => (text.includes(word) ? "No" : null) });
  const model = scriptedModel(({ messages }) => messages[0].text);
  const agent = new Agent({
    name: "a",
    model,
    modelParams: { temperature: 0.2 },
    guardrails: { input: [blocks("in")], output: [blocks("out")] },
    inputGuardrails: [blocks("own")],
  });
  const blockerOf = async (one, text) => (await runner.run(one, text)).error?.guardrail;
  for (const word of ["in", "out", "own"]) expect(await blockerOf(agent, word)).toBe(word);
  expect(await blockerOf(agent.clone({ modelParams: { topP: 0.5 } }), "Hello")).toBeUndefined();
  expect(model.requests.map(({ params }) => params)).toEqual([{ temperature: 0.2 }, { topP: 0.5 }]);
  expect(warn).not.toHaveBeenCalled();
});

it("names each unknown key in a warning", () => {
  const warn = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
  new Agent({ name: "a", system: "Hi", params: { max_tokens: 5 }, hooks: { onFinish() {} } });
  tool({ ...echo, requiresApproval: true });
  expect(warn.mock.calls.map(([message]) => message).sort()).toEqual([
    'The agent "a" has an unknown key, "hooks.onFinish", which is ignored.',
    'The agent "a" has an unknown key, "params.max_tokens", which is ignored.',
    'The agent "a" has an unknown key, "system", which is ignored. Write "instructions".',
    'The tool "echo" has an unknown key, "requiresApproval", which is ignored.',
  ]);
});

it("shows a date or a bigint argument as text, and gives the tool the real thing", async () => {
  const given = [];
  const parameters = z.object({
    on: z.date(),
    stops: z.array(z.object({ at: z.date().nullable() })),
    id: z.bigint(),
  });
  const book = tool({ ...echo, parameters, execute: (args) => given.push(args) });
  const written = {
    on: "2027-03-01",
    stops: [{ at: "2027-03-02T10:00:00Z" }],
    id: "9007199254740993",
  };
  const model = scriptedModel([{ calls: [{ name: "echo", arguments: written }] }, "Booked."]);
  await runner.run(new Agent({ name: "a", model, tools: [book] }), "Book");

  expect(model.requests[0].tools[0].parameters.properties.on).toEqual({
    type: "string",
    format: "date-time",
  });
  expect(given[0]).toEqual({
    on: new Date("2027-03-01"),
    stops: [{ at: new Date("2027-03-02T10:00:00Z") }],
    id: 9007199254740993n,
  });
});
