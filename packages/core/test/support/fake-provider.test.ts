import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { signThinking } from "./fake-provider/anthropic-request.ts";
import { sign } from "./fake-provider/rules.ts";
import { type FakeProvider, startFakeProvider } from "./fake-provider.ts";

let fake: FakeProvider;
beforeAll(async () => {
  fake = await startFakeProvider();
});
afterAll(() => fake.close());

async function post(path: string, body: object, key = fake.apiKey) {
  const init = { method: "POST", headers: { "x-api-key": key }, body: JSON.stringify(body) };
  const response = await fetch(`${fake.url}/v1/${path}`, init);
  return `${response.status} ${await response.text()}`;
}

/** Each case changes one thing about a request that is accepted. */
function refuses(path: string, valid: object, cases: [RegExp, object][]) {
  test("accepts a valid request, but only with the key", async () => {
    expect(await post(path, valid)).toMatch(/^200/);
    expect(await post(path, valid, "wrong")).toMatch(/^401/);
  });
  test.each(cases)("refuses with %s", async (message, change) => {
    expect(await post(path, { ...valid, ...change })).toMatch(/^400/);
    expect(fake.refusals.at(-1)).toMatch(message);
  });
}

const user = { role: "user", content: "Hi" };
const closed = { type: "object", properties: {}, additionalProperties: false };

describe("Anthropic", () => {
  const tool = { name: "f", input_schema: { type: "object" } };
  const first = {
    model: "claude-opus-5-5",
    max_tokens: 9,
    stream: true,
    tools: [tool],
    messages: [user],
  };
  const thinking = { type: "thinking", thinking: "", signature: signThinking(first, "") };
  const use = { type: "tool_use", id: "a", name: "f", input: {} };
  const result = { role: "user", content: [{ type: "tool_result", tool_use_id: "a" }] };
  const turn = (...content: object[]) => ({
    messages: [user, { role: "assistant", content }, result],
  });
  const format = (schema: object) => ({ output_config: { format: { schema } } });

  refuses("messages", { ...first, ...turn(thinking, use) }, [
    [/temperature/, { temperature: 1 }],
    [/forced/, { tool_choice: { type: "any" } }],
    [/prefill/, { messages: [user, { role: "assistant", content: "{" }] }],
    [/without results/, turn(use, { ...use, id: "b" })],
    [/No tool call found/, { messages: [result] }],
    [/unique/, turn(use, use)],
    [/id/, turn({ ...use, id: "a.b" })],
    [/non-whitespace/, turn({ type: "text", text: "" }, use)],
    [/must define tools/, { tools: [] }],
    [/Invalid `signature`/, turn({ ...thinking, thinking: "Edited" }, use)],
    [/different conversation/, { system: "A new date" }],
    [/additionalProperties/, format({ type: "object" })],
    [/minimum/, format({ ...closed, properties: { n: { type: "number", minimum: 1 } } })],
    [/recursive/, format({ ...closed, properties: { self: { $ref: "#" } } })],
  ]);
});

describe("Responses", () => {
  const model = "gpt-6-luna";
  const reasoning = {
    type: "reasoning",
    id: "rs_1",
    summary: [],
    encrypted_content: sign(model, "rs_1"),
  };
  const call = { type: "function_call", id: "fc_1_rs_1", call_id: "a", name: "f", arguments: "{}" };
  const turn = (...items: object[]) => ({
    input: [user, ...items, { type: "function_call_output", call_id: "a", output: "" }],
  });
  const optional = { ...closed, properties: { a: { type: "string" } } };

  refuses("responses", { model, stream: true, store: false, ...turn(reasoning, call) }, [
    [/temperature/, { temperature: 1 }],
    [/max_output_tokens/, { max_output_tokens: 15 }],
    [/not persisted/, turn({ ...reasoning, encrypted_content: null }, call)],
    [/could not be verified/, { model: "gpt-6.2-sol" }],
    [/required following item/, turn(reasoning, { ...call, id: undefined })],
    [/required 'reasoning' item/, turn(call)],
    [/name/, { tools: [{ type: "function", name: "a/b", parameters: closed }] }],
    [/Missing 'a'/, { text: { format: { name: "o", strict: true, schema: optional } } }],
  ]);
});

describe("Chat Completions", () => {
  const call = { id: "a", type: "function", function: { name: "f", arguments: "{}" } };
  const messages = [
    user,
    { role: "assistant", tool_calls: [call] },
    { role: "tool", tool_call_id: "a", content: "" },
  ];
  const tools = [{ type: "function", function: { name: "f", parameters: closed } }];

  refuses("chat/completions", { model: "m", stream: true, messages, tools }, [
    [/without results/, { messages: messages.slice(0, 2) }],
    [/reasoning_effort/, { model: "gpt-5.5" }],
    [/max_tokens/, { model: "o3", max_tokens: 9 }],
    [/thought_signature/, { model: "gemini-3" }],
    [/reasoning_content/, { model: "deepseek-reasoner" }],
    [/length of 9/, { model: "mistral-large" }],
    [/combined/, { response_format: { json_schema: { name: "o", strict: true, schema: closed } } }],
  ]);
});
