import { afterEach, beforeEach, expect, test } from "vitest";
import { type FakeProvider, startFakeProvider } from "../../../../test/support/fake-provider.ts";
import { answered, ask, modelOn, question, weather } from "../../../../test/support/model-calls.ts";
import type { Message, Model } from "../../../engine/model/model.ts";

const tools = [weather];
const calls = [{ name: "weather", arguments: { city: "Oslo" } }];

let fake: FakeProvider;
beforeEach(async () => {
  fake = await startFakeProvider(() => ({ thinking: "Hmm.", text: "One moment.", calls }));
});
afterEach(() => fake.close());

/** Three turns of a tool loop. Gives the last request's body as text. */
async function loop(model: Promise<Model>, messages: Message[] = [question]): Promise<string> {
  for (let turn = 0; turn < 3; turn++) {
    messages.push(...answered(await ask(model, { tools, messages })));
  }
  expect(fake.refusals).toEqual([]);
  return JSON.stringify(fake.requests.at(-1)?.body);
}

const foreign = (): Message[] => [
  question,
  { role: "assistant", parts: [{ type: "tool_call", id: "toolu_1", name: "go", arguments: "{}" }] },
  { role: "tool", callId: "toolu_1", name: "go", text: "Done", isError: false },
  question,
];

test("a signed thinking block with empty text precedes a tool call", async () => {
  fake.script = () => ({ thinking: "", calls });
  const sent = await loop(modelOn(fake, "anthropic"));
  expect(sent.match(/"thinking":"","signature"/g)).toHaveLength(2);
  expect(sent.match(/cache_control/g)).toHaveLength(2);
});

test("a tool loop on Responses with store: false", async () => {
  const sent = await loop(modelOn(fake, "openai"));
  expect(sent.match(/"encrypted_content":/g)).toHaveLength(2);
  expect(sent.match(/"phase":"commentary"/g)).toHaveLength(2);
  expect(sent).toContain('"summary":[{"type":"summary_text","text":"Hmm."}]');
});

test.each([
  ["gemini-3-pro", /skip_thought_signature_validator.*"thought_signature":"[^"]{44}"/],
  ["deepseek-reasoner", /"reasoning_content":"".*"reasoning_content":"Hmm."/],
  ["mistral-large", /"tool_call_id":"\w{9}"/],
  ["gpt-6-luna", /"reasoning_effort":"none"/],
  ["llama-4", /^(?!.*Hmm)/],
])("%s takes over another model's history, and goes on with its own", async (name, expected) => {
  expect(await loop(modelOn(fake, "compatible", name), foreign())).toMatch(expected);
});

test.each(["anthropic", "openai"] as const)(
  "%s gets no reasoning back that led to nothing",
  async (dialect) => {
    fake.script = () => ({ thinking: "Hmm.", stop: "max_tokens" });
    const model = modelOn(fake, dialect);
    await ask(model, { messages: [question, ...answered(await ask(model)), question] });
    expect(fake.refusals).toEqual([]);
    expect(JSON.stringify(fake.requests[1]?.body)).not.toContain("Hmm.");
  },
);

test("a paused reply is sent back, and joins its sequel", async () => {
  const model = modelOn(fake, "anthropic");
  fake.script = () => ({ thinking: "Hmm.", stop: "paused" });
  const paused = await ask(model, { webSearch: true });
  expect(paused.stop).toBe("paused");
  fake.script = () => ({ thinking: "So.", text: "Rain." });
  const messages = [question, ...answered(paused)];
  const sequel = await ask(model, { webSearch: true, messages });
  await ask(model, { webSearch: true, messages: [...messages, ...answered(sequel), question] });
  expect(fake.refusals).toEqual([]);
  expect(fake.requests[2]?.messages.map(({ role }) => role)).toEqual(["user", "assistant", "user"]);
});

test.each([
  ["anthropic", "claude-opus-5-5"],
  ["openai", "gpt-6.2-sol"],
] as const)("reasoning that %s no longer honours is left out, once", async (dialect, other) => {
  const stale = answered(await ask(modelOn(fake, dialect, other), { tools }));
  const model = modelOn(fake, dialect);
  await ask(model, { tools, messages: [question, ...stale] });
  expect(fake.refusals.splice(0)).toHaveLength(1);
  expect(await loop(model)).toContain("Hmm.");
});
