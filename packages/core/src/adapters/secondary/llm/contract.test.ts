import { LLMock } from "@copilotkit/aimock";
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, test } from "vitest";
import * as z from "zod";
import {
  dialects,
  type FakeProvider,
  fakeModels,
  startFakeProvider,
} from "../../../../test/support/fake-provider.ts";
import {
  answered,
  ask,
  callsOf,
  faultOf,
  modelOn,
  question,
  textOf,
  weather,
} from "../../../../test/support/model-calls.ts";
import type { Message, Model } from "../../../engine/model/model.ts";
import { createModels } from "./registry.ts";

const oslo = { name: "weather", arguments: { city: "Oslo" } };
const bergen = { name: "weather", arguments: { city: "Bergen" } };

let fake: FakeProvider;
const aimock = new LLMock({ host: "127.0.0.1", port: 0, chunkSize: 4 });

beforeAll(async () => {
  aimock.on({ predicate: ({ messages }) => messages.at(-1)?.role === "tool" }, { content: "Wet." });
  aimock.onMessage("weather", { toolCalls: [oslo, bergen] });
  aimock.onMessage("greet", { content: "Grüß dich, 世界" });
  aimock.onMessage("busy", { error: { message: "Busy", type: "rate_limit_error" }, status: 429 });
  await aimock.start();
});
afterAll(() => aimock.stop());

beforeEach(async () => {
  fake = await startFakeProvider(({ messages }) => {
    const last = messages.at(-1);
    if (last?.role === "tool") return { text: "Wet." };
    if (last?.text === "greet") return { text: ["Grüß ", "dich, ", "世界"] };
    return last?.text === "busy" ? { status: 429 } : { calls: [oslo, bergen] };
  });
});
afterEach(async () => {
  await fake.close();
  expect(fake.refusals).toEqual([]);
});

describe.each(dialects)("%s", (dialect) => {
  const strict = () => modelOn(fake, dialect);
  const at = (url: string, timeoutMs?: number) =>
    createModels({
      providers: { [dialect]: { apiKey: fake.apiKey, baseUrl: `${url}/v1`, timeoutMs } },
    })(`${dialect}:${fakeModels[dialect]}`);

  describe.each<[string, () => Promise<Model>]>([
    ["the strict fake", strict],
    ["aimock", () => at(aimock.url)],
  ])("against %s", (_, model) => {
    test("streams text", async () => {
      const deltas: string[] = [];
      const messages: Message[] = [{ role: "user", text: "greet" }];
      const reply = await ask(model(), { messages }, { onText: (d) => void deltas.push(d) });
      expect([textOf(reply), reply.stop]).toEqual(["Grüß dich, 世界", "end"]);
      expect(deltas.length).toBeGreaterThan(1);
      expect(deltas.join("")).toBe(textOf(reply));
    });

    test("makes a round trip with parallel calls", async () => {
      const first = await ask(model(), { tools: [weather] });
      expect(first.stop).toBe("tool_calls");
      expect(callsOf(first).map((call) => JSON.parse(call.arguments).city)).toEqual([
        "Oslo",
        "Bergen",
      ]);
      const messages = [question, ...answered(first)];
      expect(textOf(await ask(model(), { tools: [weather], messages }))).toBe("Wet.");
    });

    test("reports a rate limit as transient", async () => {
      const error = await faultOf(ask(model(), { messages: [{ role: "user", text: "busy" }] }));
      expect(error.fault).toBe("transient");
    });
  });

  test("counts cached tokens as input", async () => {
    fake.script = () => ({ text: "Hi", usage: { input: 900, cached: 800, output: 7 } });
    const { usage } = await ask(strict());
    expect(usage).toMatchObject({ inputTokens: 900, cacheReadTokens: 800, outputTokens: 7 });
  });

  test("a refusal's words are not text", async () => {
    fake.script = () => ({ text: "No.", stop: "refusal" });
    expect(await ask(strict())).toMatchObject({ stop: "refusal", refusal: "No.", parts: [] });
  });

  test("never retries by itself", async () => {
    fake.script = () => ({ status: 503, headers: { "retry-after": "7" } });
    expect(await faultOf(ask(strict()))).toMatchObject({ fault: "transient", retryAfterMs: 7000 });
    expect(fake.requests).toHaveLength(1);
  });

  test("an abort hangs up", async () => {
    fake.script = () => ({ text: "Half", hang: true });
    const stop = new AbortController();
    const listener = { signal: stop.signal, onText: () => stop.abort() };
    expect((await faultOf(ask(strict(), {}, listener))).message).toMatch(/cancelled/);
    await expect.poll(() => fake.requests[0]?.signal.aborted).toBe(true);
    await faultOf(ask(strict(), {}, listener));
    expect(fake.requests).toHaveLength(1);
  });

  test.each<[string, FakeProvider["script"]]>([
    ["before the headers", () => new Promise(() => {})],
    ["between events", () => ({ text: "Half", hang: true })],
  ])("times out on silence %s", async (_, script) => {
    fake.script = script;
    const error = await faultOf(ask(at(fake.url, 150)));
    expect([error.fault, error.message]).toEqual(["transient", expect.stringMatching(/timed out/)]);
  });

  test("takes calls of tools that are gone, failed results, and user messages in a row", async () => {
    fake.script = () => ({ text: "Fine." });
    const messages: Message[] = [
      question,
      { role: "assistant", parts: [{ type: "tool_call", id: "c1", name: "old", arguments: "{}" }] },
      { role: "tool", callId: "c1", name: "old", text: "Broke", isError: true },
      { role: "user", text: "And?" },
      { role: "user", text: "Well?" },
    ];
    await ask(strict(), { messages, system: "" });
    expect(fake.requests[0]?.tools).toEqual([]);
    expect(fake.requests[0]?.messages).toMatchObject([
      { role: "user" },
      { calls: [{ id: "c1" }] },
      { callId: "c1", text: "Broke", isError: true },
      { text: "And?" },
      { text: "Well?" },
    ]);
  });

  test("the output limit cuts a tool call's arguments", async () => {
    fake.script = () => ({ calls: [{ ...oslo, arguments: '{"city":"Os' }], stop: "max_tokens" });
    const reply = await ask(strict(), { tools: [weather] });
    expect(reply).toMatchObject({ stop: "max_tokens", parts: [{ arguments: '{"city":"Os' }] });
  });

  test('a tool call has the arguments ""', async () => {
    fake.script = () => ({ calls: [{ ...oslo, arguments: "" }] });
    const reply = await ask(strict(), { tools: [weather] });
    expect(reply).toMatchObject({ stop: "tool_calls", parts: [{ arguments: "" }] });
  });

  test("the stream just stops, with no final event", async () => {
    fake.script = () => ({ text: "It looks whole.", cut: true });
    const error = await faultOf(ask(strict()));
    expect(error).toMatchObject({
      fault: "transient",
      message: expect.stringMatching(/final event/),
    });
    // Only Anthropic reports its input before the end.
    expect(error.usage?.inputTokens).toBeGreaterThan(dialect === "anthropic" ? 99 : 0);
  });

  test("the provider never reports usage", async () => {
    fake.script = () => ({ text: "Hi", usage: null });
    expect((await ask(strict())).usage).toBeUndefined();
  });

  test("an agent sets a temperature and the model refuses the field", async () => {
    const name = dialect === "compatible" ? "gpt-5.4" : fakeModels[dialect];
    const params = { temperature: 0.3, topP: 0.9, stop: ["END"], maxTokens: 100 };
    await ask(modelOn(fake, dialect, name), { params });
    expect(fake.requests[0]?.body).not.toHaveProperty("temperature");
  });

  test("an output schema has a nested optional field, bounds and uniqueItems", async () => {
    const tags = z.array(z.string().min(2)).min(2).meta({ uniqueItems: true });
    const lead = z.object({ note: z.string().optional(), score: z.int().min(1).max(10), tags });
    await ask(strict(), { outputSchema: z.toJSONSchema(z.object({ lead })) });
    expect(JSON.stringify(fake.requests[0]?.outputSchema)).toContain("uniqueItems: true");
  });

  test("a schema that cannot be enforced goes in the system prompt", async () => {
    const outputSchema = { type: "object", additionalProperties: { type: "number" } };
    await ask(strict(), { outputSchema });
    expect(fake.requests[0]?.system).toContain(JSON.stringify(outputSchema));
  });

  test("an output schema goes together with tools", async () => {
    await ask(strict(), { tools: [weather], outputSchema: weather.parameters });
    expect(fake.requests[0]).toMatchObject({ tools: [{}], outputSchema: { type: "object" } });
  });

  test('a tool\'s schema is only {"type":"object"}', async () => {
    await ask(strict(), { tools: [{ ...weather, parameters: { type: "object" } }] });
    expect(fake.requests[0]?.tools).toHaveLength(1);
  });

  test("a reasoning model gets headroom, up to the ceiling", async () => {
    const model = modelOn(fake, dialect, dialect === "compatible" ? "qwen3" : fakeModels[dialect]);
    await ask(model, { params: { maxTokens: 100 } });
    await ask(model, { params: { maxTokens: 100 }, tokenCeiling: 500 });
    await ask(model, { tokenCeiling: 10_000_000 });
    const [roomy, capped, vast] = fake.requests.map(
      ({ body }) => body.max_tokens ?? body.max_output_tokens,
    );
    expect([roomy, capped]).toEqual([16_484, 500]);
    expect(vast).toBeLessThan(128_000);
  });

  // Chat Completions has no hosted search.
  if (dialect === "compatible") return;

  test("searches, cites, and takes the reply back", async () => {
    const citations = [{ url: "https://example.com/oslo", title: "Oslo" }];
    fake.script = () => ({ thinking: "Look it up.", text: "Rain.", citations });
    const request = { webSearch: true, outputSchema: weather.parameters };
    const reply = await ask(strict(), request);
    expect(reply.parts.at(-1)).toMatchObject({ text: "Rain.", citations });
    expect(reply.usage?.searches).toBe(1);
    await ask(strict(), { ...request, messages: [question, ...answered(reply), question] });
    expect(fake.requests.map((sent) => sent.webSearch)).toEqual([true, true]);
  });
});
