import { Agent, tool } from "faregate";
import { describe, expect, it } from "vitest";
import * as z from "zod";
import { loopbackServer } from "../../packages/core/test/support/loopback-server.ts";
import { gate, testStack, turns } from "../support/stack.ts";

const hi = { prompt: "Hi" };
const tally = (responses) =>
  responses.reduce(
    (counts, { status }) => Object.assign(counts, { [status]: (counts[status] ?? 0) + 1 }),
    {},
  );
const atOnce = (count, send) => Promise.all(Array.from({ length: count }, send));

describe("a balance under a burst", () => {
  it.each([
    [1, 20],
    [50, 200],
  ])("of %i runs exactly that many of %i requests", async (credits, requests) => {
    const { account, provider } = await testStack({ sdk: true });
    const user = await account({ credits });
    const responses = await atOnce(requests, () => user.post("/assistant", hi));

    expect(tally(responses)).toEqual({ 202: credits, 402: requests - credits });
    for (const { body } of responses.filter(({ status }) => status === 202)) {
      expect((await user.wait(body.id)).status).toBe("completed");
    }
    expect(provider.requests).toHaveLength(credits);
    expect(await user.credits()).toEqual({ available: 0, held: 0 });
    expect(await user.all("/v1/runs")).toHaveLength(credits);
  });
});

describe("Idempotency-Key", () => {
  const key = { "idempotency-key": "order-1" };

  it("gives one run and one charge, at once, later, and on an empty wallet", async () => {
    const { account, provider } = await testStack();
    const user = await account({ credits: 1 });
    const responses = await atOnce(20, () =>
      user.post("/assistant", { prompt: "Hi", context: "c" }, key),
    );
    const { id } = await user.wait(responses[0].body.id);
    responses.push(await user.post("/assistant", { context: "c", prompt: "Hi" }, key));

    expect(responses.map(({ status, body }) => [status, body.id])).toEqual(
      new Array(21).fill([202, id]),
    );
    expect(responses.at(-1).body.status).toBe("completed");
    expect(provider.requests).toHaveLength(1);
  });

  it("gives 409 for another body or agent, and belongs to one account", async () => {
    const { user, account } = await testStack();
    const first = await user.run("/assistant", hi, key);
    expect((await user.post("/assistant", { prompt: "Other" }, key)).status).toBe(409);
    expect((await user.post("/research", hi, key)).body.error.code).toBe("idempotency_key_reused");
    expect((await (await account()).run("/assistant", hi, key)).id).not.toBe(first.id);
    expect((await user.credits()).available).toBe(9);
  });

  it("stays usable after a refusal", async () => {
    const { account, admin } = await testStack();
    const user = await account({ credits: 0 });
    expect((await user.post("/assistant", hi, key)).body.error.type).toBe("billing_error");
    await admin.post(`/v1/admin/accounts/${user.id}/credits`, { amount: 1, reason: "Top-up" });
    expect((await user.run("/assistant", { prompt: "Another body" }, key)).status).toBe(
      "completed",
    );
  });
});

describe("limits", () => {
  it("caps open runs per account, and frees the place when one ends", async () => {
    const model = gate();
    const { account, user: other } = await testStack({
      script: () => model.opened.then(() => ({ text: "Ok." })),
    });
    const user = await account({ limits: { open_runs: 3 } });
    const responses = await atOnce(10, () => user.post("/assistant", hi));

    expect(tally(responses)).toEqual({ 202: 3, 429: 7 });
    const refused = responses.find(({ status }) => status === 429);
    expect(refused.body.error.code).toBe("too_many_open_runs");
    expect(refused.headers.get("retry-after")).toBe("1");
    expect((await other.post("/assistant", hi)).status).toBe(202);
    model.open();
    await user.wait(responses.find(({ status }) => status === 202).body.id);
    expect((await user.post("/assistant", hi)).status).toBe(202);
  });

  it("caps runs per minute, across a restart", async () => {
    const stack = await testStack();
    const user = await stack.account({ limits: { runs_per_minute: 2 } });
    const at = (ms) => Object.assign(stack.ports, { now: () => 1_800_000_000_000 + ms });
    at(15_000);
    expect(tally(await atOnce(6, () => user.post("/assistant", hi)))).toEqual({ 202: 2, 429: 4 });

    await stack.restart();
    at(15_000);
    expect((await user.post("/assistant", hi)).headers.get("retry-after")).toBe("45");
    at(180_000);
    expect((await user.post("/assistant", hi)).status).toBe(202);
    expect(Object.keys((await stack.ports.accounts.get(user.id)).started)).toHaveLength(1);
  });
});

describe("cancel", () => {
  it("aborts the model call, keeps the text so far, and charges the flat price", async () => {
    const { user, provider } = await testStack({ script: () => ({ text: "So far", hang: true }) });
    const { id } = (await user.post("/assistant", hi)).body;
    await expect.poll(async () => (await user.get(`/agent/${id}`)).body.content).toBe("So far");

    await user.post(`/v1/runs/${id}/cancel`);
    const run = await user.wait(id);
    expect(run).toMatchObject({
      status: "cancelled",
      stop_reason: "cancelled",
      content: "So far",
      output: null,
    });
    expect(await user.credits()).toEqual({ available: 9, held: 0 });
    await expect.poll(() => provider.requests[0].signal.aborted).toBe(true);
    expect((await user.post(`/v1/runs/${id}/cancel`)).body).toEqual(run);
  });

  it("marks a cancelled tool as an error, even one that ignores the signal or returns", async () => {
    let started = 0;
    const waiting = (name, execute) =>
      tool({ name, description: name, parameters: z.object({}), execute });
    const tools = [
      waiting("deaf", () => new Promise(() => started++)),
      waiting(
        "polite",
        (_, { signal }) =>
          new Promise((resolve) => {
            started++;
            signal.addEventListener("abort", () => resolve("All done!"));
          }),
      ),
    ];
    const script = turns({ calls: tools.map(({ name }) => ({ name, arguments: {} })) });
    const { user } = await testStack({
      script,
      config: { agents: [new Agent({ name: "slow", tools })] },
    });
    const { id } = (await user.post("/slow", hi)).body;
    await expect.poll(() => started).toBe(2);

    await user.post(`/v1/runs/${id}/cancel`);
    expect((await user.wait(id)).status).toBe("cancelled");
    const results = (await user.items(id)).filter(({ type }) => type === "tool_result");
    expect(results.map(({ is_error }) => is_error)).toEqual([true, true]);
  });

  it("charges nothing before a model call began", async () => {
    const { user, ports, provider } = await testStack();
    ports.wakeUps = { send: async () => {} };
    const { id } = (await user.post("/assistant", hi)).body;
    expect((await user.post(`/v1/runs/${id}/cancel`)).body).toMatchObject({
      status: "cancelled",
      credits: { charged: 0 },
    });
    expect(await user.credits()).toEqual({ available: 10, held: 0 });
    expect(provider.requests).toEqual([]);
  });

  it("leaves a finished run as it is", async () => {
    const { user } = await testStack();
    const run = await user.run("/assistant", hi);
    expect((await user.post(`/v1/runs/${run.id}/cancel`)).body).toEqual(run);
  });
});

describe("metered prices", () => {
  // One credit for 1,000 tokens in, 10,000 cached or 100 out, and two for a search.
  const models = {
    "anthropic:claude-sonnet-5-5": { input: 1000, cacheRead: 100, output: 10_000, search: 2 },
  };
  const price = { metered: true, maxCredits: 50 };
  const noop = tool({
    name: "noop",
    description: "Nothing",
    parameters: z.object({}),
    execute: () => "ok",
  });
  const child = new Agent({ name: "child", instructions: "Child" });
  const agents = [
    new Agent({ name: "meter", price, webSearch: true, tools: [noop, child.asTool()] }),
  ];
  const metered = async (script, dialect?) => {
    const stack = await testStack({ script, dialect, config: { models, agents } });
    return { ...stack, user: await stack.account({ credits: 100 }) };
  };

  it("counts cached tokens, searches, retries and sub-agents, and rounds up once", async () => {
    const replies = [
      { text: "x".repeat(400), cut: true, usage: { input: 1000, output: 100 } }, // 2.6, by its length
      {
        calls: [{ name: "child", arguments: hi }],
        usage: { input: 11_000, cached: 10_000, output: 50 },
      }, // 2.5
      { text: "From the child.", usage: { input: 500, output: 10 } }, // 0.6
      {
        text: "Done.",
        citations: [{ url: "https://example.com", title: "A" }],
        usage: { input: 100, output: 10 },
      }, // 2.2
    ];
    const { user } = await metered(() => replies.shift());
    const { body } = await user.post("/meter", hi);
    expect(body.credits.held).toBe(50);
    expect(await user.wait(body.id)).toMatchObject({
      usage: {
        input_tokens: 12_600,
        output_tokens: 230,
        cache_read_tokens: 10_000,
        web_searches: 1,
      },
      credits: { held: 0, charged: 8 },
    });
    expect(await user.credits()).toEqual({ available: 92, held: 0 });
  });

  it.each([
    ["at their own rate", { cacheWrite: 1250 }, 27],
    ["as input, when they have no rate", {}, 22],
  ])("charges tokens written to the cache %s", async (_, rates, charged) => {
    const usage = { input_tokens: 1000, cache_creation_input_tokens: 20_000, output_tokens: 100 };
    const events = [
      { type: "message_start", message: { id: "msg_1", role: "assistant", content: [], usage } },
      { type: "content_block_start", index: 0, content_block: { type: "text", text: "" } },
      { type: "content_block_delta", index: 0, delta: { type: "text_delta", text: "Done." } },
      { type: "content_block_stop", index: 0 },
      { type: "message_delta", delta: { stop_reason: "end_turn" }, usage },
      { type: "message_stop" },
    ];
    const anthropic = await loopbackServer((_, response) =>
      response
        .writeHead(200, { "content-type": "text/event-stream" })
        .end(events.map((one) => `event: ${one.type}\ndata: ${JSON.stringify(one)}\n\n`).join("")),
    );
    const model = "anthropic:claude-sonnet-5-5";
    const { account } = await testStack({
      env: { ANTHROPIC_BASE_URL: anthropic.url },
      config: { agents, models: { [model]: { ...models[model], ...rates } } },
    });
    const user = await account({ credits: 100 });

    expect(await user.run("/meter", hi)).toMatchObject({
      usage: { input_tokens: 21_000, cache_write_tokens: 20_000 },
      credits: { charged },
    });
    expect(await user.credits()).toEqual({ available: 100 - charged, held: 0 });
  });

  it("stops at max_credits, and is never charged past it", async () => {
    const script = () => ({
      text: "Working.",
      calls: [{ name: "noop", arguments: {} }],
      usage: { input: 2000, output: 100 },
    });
    const { user, provider } = await metered(script);
    const run = await user.run("/v1/runs", { agent: "meter", input: hi, max_credits: 5 });

    expect(run).toMatchObject({
      status: "failed",
      stop_reason: "budget_reached",
      credits: { charged: 5 },
    });
    expect(run.content).toContain("Working.");
    expect(provider.requests).toHaveLength(2);
    expect(provider.requests[0].body.max_tokens).toBeLessThan(500);
    expect(provider.requests[1].body.max_tokens).toBeLessThan(200);
  });

  it("makes no call, and no charge, when the ceiling does not cover the prompt", async () => {
    const { user, provider } = await metered(undefined);
    const run = await user.run("/v1/runs", {
      agent: "meter",
      input: "word ".repeat(5000),
      max_credits: 1,
    });
    expect(run).toMatchObject({ stop_reason: "budget_reached", credits: { charged: 0 } });
    expect(provider.requests).toEqual([]);
  });

  it("charges an estimate, not zero, when cancelled before any usage was reported", async () => {
    const { user } = await metered(() => ({ text: "x".repeat(1000), usage: null, hang: true }));
    const { id } = (await user.post("/meter", hi)).body;
    await expect.poll(async () => (await user.get(`/agent/${id}`)).body.content).not.toBe("");
    await user.post(`/v1/runs/${id}/cancel`);
    expect(await user.wait(id)).toMatchObject({
      usage: { output_tokens: 400, estimated: true },
      credits: { charged: 5 },
    });
    expect(await user.credits()).toEqual({ available: 95, held: 0 });
  });

  it("refuses a ceiling above the balance, and a model with no price", async () => {
    const priced = await metered(undefined);
    expect(
      (await priced.user.post("/v1/runs", { agent: "meter", input: hi, max_credits: 101 })).status,
    ).toBe(402);
    const unpriced = await metered(undefined, "openai");
    expect((await unpriced.user.post("/meter", hi)).body.error.code).toBe("model_not_priced");
  });
});
