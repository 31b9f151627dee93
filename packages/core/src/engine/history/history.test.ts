import fc from "fast-check";
import { afterAll, beforeAll, expect, it } from "vitest";
import * as z from "zod";
import { dialects, fakeModels, startFakeProvider } from "../../../test/support/fake-provider.ts";
import { createModels } from "../../adapters/secondary/llm/registry.ts";
import { readModelSettings } from "../../adapters/secondary/llm/settings.ts";
import { Agent } from "../agent.ts";
import { newEntry, ofType } from "../journal/entry.ts";
import { Journal } from "../journal/journal.ts";
import { execute } from "../loop/execute.ts";
import { createRunner } from "../runner.ts";
import { tool } from "../tool.ts";
import { repairHistory } from "./history.ts";
import { tokensOf } from "./trim.ts";

let provider: Awaited<ReturnType<typeof startFakeProvider>>;
let models: ReturnType<typeof createModels>;
beforeAll(async () => {
  provider = await startFakeProvider();
  models = createModels(readModelSettings(Object.assign({}, ...dialects.map(provider.env))));
});
afterAll(() => provider.close());

const idOf = (dialect) => `${dialect}:${fakeModels[dialect]}`;
const read = tool({
  name: "read",
  description: "Reads",
  parameters: z.object({ size: z.number() }),
  execute: ({ size }) => "😀".repeat(size),
});
const reader = new Agent({ name: "reader", instructions: "Read.", tools: [read] });

const call = fc.oneof(
  fc.record({ name: fc.constant("read"), arguments: fc.record({ size: fc.nat(600) }) }),
  fc.record({
    name: fc.constantFrom("read", "not a tool"),
    arguments: fc.constantFrom("", "{", "[1]"),
  }),
);
const reply = fc.record(
  {
    text: fc.constantFrom("Some text.", " ", ""),
    thinking: fc.constantFrom("", "A thought."),
    calls: fc.array(call, { maxLength: 3 }),
    stop: fc.constantFrom(undefined, undefined, "max_tokens"),
  },
  { requiredKeys: [] },
);
const turn = fc.record({
  dialect: fc.constantFrom(...dialects),
  replies: fc.array(reply, { maxLength: 3 }),
  cut: fc.nat(12),
});

async function runTurn(history, dialect, replies, contextTokens = 100_000) {
  const script = [...replies];
  provider.script = () => script.shift() ?? { thinking: "", text: "The end." };
  const journal = new Journal();
  const model = { ...(await models(idOf(dialect))), contextTokens };
  const context = { runId: "run", accountId: null, plan: null, sessionId: "ses", metadata: {} };
  const stop = await execute(
    reader,
    { prompt: "Go" },
    { context, journal, history, models, model, memory: () => undefined },
  );
  return { stop, entries: journal.entries };
}

it("repairs any history, cut anywhere and trimmed or not, to a request that every provider takes", async () => {
  const windows = fc.constantFrom(100_000, 1500, 400);
  const property = fc.asyncProperty(
    fc.array(turn, { minLength: 1, maxLength: 4 }),
    windows,
    fc.nat(3),
    async (turns, window, head) => {
      provider.refusals.length = 0;
      const history = [];
      for (const { dialect, replies, cut } of turns) {
        history.push(...(await runTurn(history, dialect, replies, window)).entries.slice(0, cut));
      }
      for (const dialect of dialects) {
        expect((await runTurn(history.slice(head), dialect, [], window)).stop.type).toBe(
          "completed",
        );
      }
      expect(provider.refusals).toEqual([]);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 60 });
});

it("never parts a call from its result, whatever the size it is trimmed to", async () => {
  const calls = [100, 200, 50].map((size) => ({ name: "read", arguments: { size } }));
  const { entries } = await runTurn([], "compatible", new Array(8).fill({ calls }));
  const whole = JSON.stringify(entries);
  const lengths = new Set();
  for (let tokens = 0; tokens < 3200; tokens += 7) {
    const { messages } = repairHistory(
      entries,
      { id: "other", signsPrefix: false },
      { system: "", tools: [] },
      tokens,
    );
    const sent = messages.flatMap(({ role, parts, callId }) =>
      role === "tool" ? [callId] : (parts ?? []).flatMap(({ id }) => id ?? []),
    );
    for (let index = 0; index < sent.length; index += 6)
      expect(sent.slice(index + 3, index + 6)).toEqual(sent.slice(index, index + 3));
    expect(messages[0]).toEqual({ role: "user", text: "Go" });
    expect(messages.every(({ text }) => text?.isWellFormed() ?? true)).toBe(true);
    if (tokens > 500)
      expect(messages.reduce((sum, message) => sum + tokensOf(message), 0)).toBeLessThanOrEqual(
        tokens + 20,
      );
    lengths.add(messages.length);
  }
  expect(lengths.size).toBeGreaterThan(2);
  expect(JSON.stringify(entries)).toBe(whole);
});

it("sends a signed thinking block with empty text back byte for byte, in later turns too", async () => {
  const { entries } = await runTurn([], "anthropic", [
    { thinking: "", calls: [{ name: "read", arguments: { size: 1 } }] },
  ]);
  await runTurn(JSON.parse(JSON.stringify(entries)), "anthropic", []);
  const [block] = provider.requests.at(-1).body.messages[1].content;
  expect(block).toEqual({ type: "thinking", thinking: "", signature: expect.any(String) });
  expect(JSON.stringify(ofType(entries, "reply")[0])).toContain(block.signature);
});

it("drops signed thinking once something before it has changed", async () => {
  provider.refusals.length = 0;
  const { entries } = await runTurn([], "anthropic", []);
  await runTurn(
    [newEntry({ type: "input", text: "Changed" }), ...entries.slice(1)],
    "anthropic",
    [],
  );
  expect(JSON.stringify(provider.requests.at(-1).body.messages)).not.toContain("signature");
  expect(provider.refusals).toEqual([]);
});

it.each(dialects.flatMap((from) => dialects.map((to) => [from, to])))(
  "sends no orphaned or foreign reasoning after a handoff from %s to %s",
  async (from, to) => {
    provider.refusals.length = 0;
    const target = new Agent({ name: "target", instructions: "Target", model: idOf(to) });
    const source = new Agent({ name: "source", model: idOf(from), handoffs: [target] });
    provider.script = ({ system }) =>
      system.includes("Target")
        ? { text: "Here." }
        : { thinking: "My reasoning.", calls: [{ name: "transfer_to_target", arguments: {} }] };

    expect(await createRunner({ models }).run(source, "Go")).toMatchObject({
      output: "Here.",
      model: idOf(to),
    });
    expect(provider.refusals).toEqual([]);
    if (from !== to)
      expect(JSON.stringify(provider.requests.at(-1).body)).not.toContain("My reasoning");
  },
);
