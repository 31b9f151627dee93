import { setImmediate } from "node:timers/promises";
import { afterEach, expect, it, onTestFinished, vi } from "vitest";
import { ask, faultOf } from "../../packages/core/test/support/model-calls.ts";
import { chat, delta, message, responses, send, upstream } from "./upstream.ts";

afterEach(() => vi.useRealTimers());

const thinking = {
  "openai:gpt-6-luna": [
    { type: "response.output_item.added", output_index: 9, item: { type: "reasoning" } },
  ],
  "compatible:qwen3": [delta({ role: "assistant" })],
  "compatible:unknown": [delta({ reasoning: "Let me see." })],
};

// It comes first, because a fake clock stops the timers that `fetch` shares between requests.
it("the idle limit of Node's own fetch does not apply", async () => {
  const waiting = [];
  const server = await upstream(
    (_, response) => void waiting.push(send(response, thinking["compatible:qwen3"])),
  );
  const [plain, ours] = await Promise.all(
    [{ fetch }, {}].map((settings) => server.model("compatible:m", settings)),
  );
  const key = Symbol.for("undici.globalDispatcher.1");
  const usual = globalThis[key];
  globalThis[key] = new usual.constructor({ bodyTimeout: 1 });
  onTestFinished(async () => {
    await globalThis[key].destroy();
    globalThis[key] = usual;
  });
  const reply = ask(ours);
  await expect.poll(() => waiting.length).toBe(1);
  // This call began later, so the first has been quiet for longer than the limit when it fails.
  expect((await faultOf(ask(plain))).message).toMatch(/BODY_TIMEOUT/);
  send(waiting[0], chat("Hi")).end();
  expect((await reply).stop).toBe("end");
});

/** A call whose provider has sent `opening` and then says nothing, on a clock that the test moves. */
async function quietCall(id, opening, settings = {}) {
  let response: unknown;
  let delivered = false;
  const server = await upstream((_, opened) => {
    response = opened;
    if (opening) send(opened, opening);
  });
  const watched = async (url, init) => {
    const reply = await fetch(url, init);
    const tap = new TransformStream({
      transform(chunk, controller) {
        controller.enqueue(chunk);
        delivered = true;
      },
    });
    return new Response(reply.body.pipeThrough(tap), reply);
  };
  const model = await server.model(id, { ...settings, fetch: watched });
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout", "Date"] });
  const cancel = new AbortController();
  const reply = ask(model, {}, { signal: cancel.signal });
  reply.catch(() => {});
  while (!response || (opening && !delivered)) await setImmediate();
  await setImmediate();
  return { reply, cancel, finish: (events) => send(response, events).end() };
}

it.each(Object.entries(thinking))("%s may reason in silence for minutes", async (id, opening) => {
  const { reply, finish } = await quietCall(id, opening);
  vi.advanceTimersByTime(280_000);
  finish(id.startsWith("openai") ? responses(message("Hi")) : chat("Hi"));
  expect((await reply).stop).toBe("end");
});

it.each([
  ["never answers", "compatible:qwen3", undefined, {}],
  ["goes quiet within its text", "compatible:qwen3", [delta({ content: "Hel" })], {}],
  ["does not reason", "compatible:llama", [delta({ role: "assistant" })], {}],
  ["has a timeout set", "compatible:qwen3", [delta({ role: "assistant" })], { timeoutMs: 120_000 }],
])("a model that %s is cut after two minutes", async (_, id, opening, settings) => {
  const { reply } = await quietCall(id, opening, settings);
  vi.advanceTimersByTime(120_000);
  const error = await faultOf(reply);
  expect(error).toMatchObject({ busy: false, message: expect.stringMatching(/for 120 s/) });
  // Only a request that the provider accepted has a cost.
  expect(error.usage?.estimated).toBe(opening && true);
});

it("silent reasoning that is cancelled is counted by its duration", async () => {
  const { reply, cancel } = await quietCall("openai:gpt-6-luna", thinking["openai:gpt-6-luna"]);
  vi.advanceTimersByTime(200_000);
  cancel.abort();
  const { usage } = await faultOf(reply);
  expect(usage).toMatchObject({ outputTokens: 10_000, estimated: true });
  expect(usage.inputTokens).toBeGreaterThan(0);
});

it("silent reasoning is cut after ten minutes", async () => {
  const { reply } = await quietCall("openai:gpt-6-luna", thinking["openai:gpt-6-luna"]);
  vi.advanceTimersByTime(600_000);
  expect((await faultOf(reply)).message).toMatch(/for 600 s/);
});

it("a customer's run counts the reasoning of a stream that broke", async () => {
  const cut = [delta({ reasoning: "abcd".repeat(5000) })];
  const server = await upstream(() => (server.bodies.length === 1 ? cut : chat("Hi")));
  const { user } = await server.stack("compatible:m");
  const run = await user.run("/assistant", { prompt: "Hello" });
  expect([run.output, run.usage.estimated]).toEqual(["Hi", true]);
  expect(run.usage.output_tokens).toBeGreaterThanOrEqual(5000);
});
