// Each example on the real local stack, with its real framework, against a provider on loopback.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { startFakeProvider } from "../../packages/core/test/support/fake-provider.ts";
import { caller } from "../../test/support/http.ts";
import { npmStart } from "../../test/support/npm-start.ts";

const EXAMPLES = ["openai-sdk", "anthropic-sdk", "vercel-ai", "openai-agents", "langgraph"];
const folder = mkdtempSync(join(tmpdir(), "faregate-examples-"));
/** What the provider does on a run's second call, by the run's prompt. Otherwise it answers. */
const secondCalls = new Map();
let provider: Awaited<ReturnType<typeof startFakeProvider>>;
let stack: Awaited<ReturnType<typeof npmStart>>;
let user: ReturnType<typeof caller>;

/** At the config's rates, the first call costs 1.2 credits and the second 1.22. */
function script(request) {
  const { messages } = request;
  if (messages.at(-1).role !== "tool") {
    const calls = [{ name: "find_order", arguments: { number: 12 } }];
    return { calls, usage: { input: 10_000, output: 10_000 } };
  }
  const answer = {
    text: ["It has ", "shipped."],
    usage: { input: 30_000, cached: 10_000, output: 8000 },
  };
  return secondCalls.get(messages[0].text)?.(request) ?? answer;
}

async function start() {
  const env = {
    FAREGATE_DATA_DIR: folder,
    ...provider.env("openai"),
    ...provider.env("anthropic"),
  };
  stack = await npmStart(env, ["--config", "examples/test/faregate.config.ts"]);
  user = caller(stack.url, stack.key);
}

beforeAll(async () => {
  provider = await startFakeProvider(script);
  await start();
});
afterAll(async () => {
  await stack?.kill();
  await provider.close();
  rmSync(folder, { recursive: true });
  expect(provider.refusals).toEqual([]);
});

const callsFor = (prompt) =>
  provider.requests.filter(({ messages }) => messages[0].text === prompt);
const begin = async (agent, input, more = {}) =>
  (await user.post("/v1/runs", { agent, input, ...more })).body.id;
const contentOf = async (id) => (await user.get(`/agent/${id}`)).body.content;
const HANG = () => ({ text: "It has ", hang: true });

describe.each(EXAMPLES)("%s", (agent) => {
  it("is charged what a native agent is charged for the same tokens", async () => {
    const [own, native] = await Promise.all(
      [agent, "native"].map((name) => user.run(`/${name}`, { prompt: "Order 12?" })),
    );
    expect(own).toMatchObject({
      status: "completed",
      output: "It has shipped.",
      credits: { charged: 3 },
    });
    expect([own.credits, own.usage]).toEqual([native.credits, native.usage]);
  });

  it("streams its text, and stops on a cancel", async () => {
    const prompt = `Cancel ${agent}`;
    secondCalls.set(prompt, HANG);
    const id = await begin(agent, prompt);
    await expect.poll(() => contentOf(id)).toBe("It has ");
    await user.post(`/v1/runs/${id}/cancel`);

    expect(await user.wait(id)).toMatchObject({ status: "cancelled", credits: { charged: 2 } });
    await expect
      .poll(() => callsFor(prompt).map(({ signal }) => signal.aborted))
      .toEqual([false, true]);
  });

  it("stops at its ceiling", async () => {
    const prompt = `Ceiling ${agent}`;
    const limitOf = ({ body }) => body.max_output_tokens ?? body.max_tokens;
    secondCalls.set(prompt, (request) => ({
      text: "It",
      stop: "max_tokens",
      usage: { input: 10, output: limitOf(request) },
    }));
    const run = await user.wait(await begin(agent, prompt, { max_credits: 2 }));

    expect(run).toMatchObject({ stop_reason: "budget_reached", credits: { charged: 2 } });
    expect(callsFor(prompt)).toHaveLength(2);
    // The 0.8 credits that the first call left pay for under 8,000 tokens.
    expect(limitOf(callsFor(prompt)[1])).toBeLessThan(8000);
  });

  it("is parked while the provider is busy, and then goes on", async () => {
    const prompt = `Busy ${agent}`;
    secondCalls.set(prompt, () => secondCalls.delete(prompt) && { status: 529 });
    const run = await user.wait(await begin(agent, prompt));
    expect(run).toMatchObject({ output: "It has shipped.", credits: { charged: 3 } });
    expect(callsFor(prompt)).toHaveLength(3);
    expect(stack.output()).toContain(`"provider_busy","run_id":"${run.id}"`);
  });
});

it("finishes each after kill -9, and does not make its first model call again", async () => {
  const prompts = EXAMPLES.map((agent) => `Kill ${agent}`);
  for (const prompt of prompts) secondCalls.set(prompt, HANG);
  const ids = await Promise.all(EXAMPLES.map((agent, index) => begin(agent, prompts[index])));
  await expect
    .poll(() => prompts.map((prompt) => callsFor(prompt).length))
    .toEqual([2, 2, 2, 2, 2]);
  await stack.kill();
  secondCalls.clear();
  await start();

  for (const [index, id] of ids.entries()) {
    expect(await user.wait(id)).toMatchObject({
      output: "It has shipped.",
      credits: { charged: 3 },
    });
    const roles = callsFor(prompts[index]).map(({ messages }) => messages.at(-1).role);
    expect(roles, EXAMPLES[index]).toEqual(["user", "tool", "tool"]);
  }
  expect(stack.output()).not.toContain("non_deterministic_request");
});
