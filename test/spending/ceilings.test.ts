import { Agent } from "@faregate/core/engine/agent";
import { describe, expect, it, vi } from "vitest";
import * as z from "zod";
import shipped from "../../faregate.config.ts";
import { caller } from "../support/http.ts";
import { testStack, turns } from "../support/stack.ts";
import { DAY_MS, dearly, shippedStack, tokens } from "./shipped.ts";

const hi = { prompt: "Hi" };
const key = (name) => ({ "idempotency-key": name });
const writeFile = { name: "write_file", arguments: { path: "a.md", content: "Text" } };
const writesFiles = () => dearly(() => ({ calls: [writeFile] }));
const meter = new Agent({ name: "meter", price: { metered: true, maxCredits: 10 } });
const page = { url: "https://example.com/", title: "Example" };

/** Starts one run after another until one is refused. Gives the runs, and the refusal. */
async function untilRefused(user, path, body) {
  const runs = [];
  while (runs.length < 40) {
    const started = await user.post(path, body, key(`try-${runs.length}`));
    if (started.status !== 202) return { runs, refusal: started };
    runs.push(await user.wait(started.body.id));
  }
  throw new Error("No run was refused.");
}

describe("a flat run", () => {
  it("refuses 3.8 MB for free, and names a limit that it does take", async () => {
    const { user, provider } = await shippedStack();
    const { status, body } = await user.post("/assistant", { prompt: "x".repeat(3_800_000) });
    expect([status, body.error.code]).toEqual([413, "input_too_large"]);
    expect(provider.requests).toEqual([]);
    expect(await user.all("/v1/runs")).toEqual([]);
    expect(await user.credits()).toEqual({ available: 10, held: 0 });

    const limit = Number(
      /limit for this run is ([\d,]+)/.exec(body.error.message)[1].replaceAll(",", ""),
    );
    expect((await user.post("/assistant", { prompt: "x".repeat(limit + 1) })).status).toBe(413);
    expect((await user.run("/assistant", { prompt: "x".repeat(limit) })).status).toBe("completed");
  });

  it("stops at its ceiling when one line makes it write long files", async () => {
    const script = writesFiles();
    const { user } = await shippedStack(script);
    expect(await user.run("/assistant", hi)).toMatchObject({
      stop_reason: "budget_reached",
      credits: { charged: 1 },
    });
    expect(script.usd).toBeGreaterThan(0.6);
    expect(script.usd).toBeLessThanOrEqual(0.65);
  });

  it("has the ceiling of its price, or the agent's own", async () => {
    const agents = [
      new Agent({ name: "double", price: 2, tools: shipped.agents[0].definition.tools }),
      new Agent({ name: "own", price: 2, maxCostUsd: 0.1 }),
    ];
    for (const [name, ceiling] of [
      ["double", 1.3],
      ["own", 0.1],
    ]) {
      const script = dearly(() => ({ calls: [{ name: "list_files", arguments: {} }] }));
      const { user } = await shippedStack(script, { agents });
      await user.run(`/${name}`, hi);
      expect(script.usd).toBeGreaterThan(0.95 * ceiling);
      expect(script.usd).toBeLessThanOrEqual(ceiling);
    }
  });

  it.each(["anthropic", "openai"])(
    "takes 150,000 tokens for one credit on %s, and researches",
    async (dialect) => {
      const script = () => ({ text: "Yes.", usage: { input: 152_000, output: 3000 } });
      const { user, provider } = await shippedStack(script, {}, { dialect });
      const done = { status: "completed", credits: { charged: 1 } };
      // At 4 bytes a token, which is the longest that such an input is.
      expect(await user.run("/assistant", { prompt: "the ".repeat(150_000) })).toMatchObject(done);

      provider.script = () => ({ ...script(), citations: [page] });
      expect(await user.run("/research", { prompt: tokens(150_000) })).toMatchObject(done);
      expect(await user.run("/research", hi)).toMatchObject(done);
      const [, long, short] = provider.requests.map(
        ({ body }) => body.max_tool_calls ?? body.tools.at(-1).max_uses,
      );
      expect(short).toBe(10);
      expect(long).toBeGreaterThan(0);
      if (dialect === "anthropic") expect(long).toBeLessThan(5);
    },
  );

  it("goes on with a large input that the provider has cached, and not with one that it has not", async () => {
    for (const [cached, stop_reason] of [
      [200_000, "end_turn"],
      [0, "budget_reached"],
    ]) {
      // The fake reports no cache writes, so the first call shows the cache as a read.
      const usage = { input: 201_000, cached, output: 100 };
      const first = { calls: [writeFile], usage: { ...usage, cached: cached && 101_000 } };
      const { user } = await shippedStack(turns(first, { text: "Done.", usage }));
      expect(await user.run("/assistant", { prompt: tokens(200_000) })).toMatchObject({
        stop_reason,
      });
    }
  });

  it("leaves out a long session's early turns, so that it can afford the next", async () => {
    const { user, provider } = await shippedStack();
    const session = await user.session();
    for (const turn of ["one", "two", "three", "four"])
      expect((await session.say(`${turn} ${tokens(80_000)}`)).status).toBe("completed");
    const sent = JSON.stringify(provider.requests.at(-1).messages);
    expect(sent).toContain("four word");
    expect(sent).not.toContain("one word");
  });

  it("bounds a stored agent on a dear model that has no price and no cost", async () => {
    const model = "anthropic:claude-fable-5-2";
    const script = dearly(() => ({ calls: [writeFile] }), [10, 50]);
    const { user } = await shippedStack(script, {
      environments: { env_default: { models: [model] } },
    });
    const { id } = (await user.post("/v1/agents", { name: "Dear", model, tools: ["write_file"] }))
      .body;
    expect(await user.run(`/${id}`, hi)).toMatchObject({ credits: { charged: 1 } });
    expect(script.usd).toBeGreaterThan(0.6);
    expect(script.usd).toBeLessThanOrEqual(0.65);
  });
});

describe("an account's unpaid use", () => {
  it("bounds answers that are cut off again and again on a balance of 1, until the next day", async () => {
    const script = dearly(() => ({ text: '{"summary": "', stop: "max_tokens" }));
    const strict = new Agent({
      name: "strict",
      output: z.object({ summary: z.string() }),
      params: { maxTokens: 500, reasoning: "none" },
    });
    const stack = await shippedStack(script, {
      agents: [strict],
      spending: { unpaidPerDayUsd: 1 },
    });
    const user = await stack.account({ credits: 1 });
    const input = { prompt: tokens(60_000) };
    const { runs, refusal } = await untilRefused(user, "/strict", input);

    expect(runs.map(({ error }) => error.type)).toEqual(Array(3).fill("invalid_output"));
    expect([refusal.status, refusal.body.error.code]).toEqual([429, "fair_use_reached"]);
    expect(Number(refusal.headers.get("retry-after"))).toBeLessThanOrEqual(12 * 3600);
    expect(script.usd).toBeLessThanOrEqual(1 + 0.65);
    expect(await user.credits()).toEqual({ available: 1, held: 0 });

    expect((await user.post("/strict", input, key("try-0"))).body.id).toBe(runs[0].id);
    expect((await stack.user.run("/assistant", hi)).credits.charged).toBe(1);
    const session = await user.session();
    const driven = { session_id: session.id, items: ["in"], status: "completed" };
    expect((await user.post("/v1/runs", driven)).status).toBe(202);
    stack.skip(DAY_MS / 2);
    expect((await user.run("/assistant", hi)).credits.charged).toBe(1);
  });

  it.each([
    ["a refusal", { text: "No.", stop: "refusal" }],
    ["an error", { status: 400 }],
  ])("bounds metered runs that write files and end in %s", async (_, ending) => {
    const wrote = { calls: [writeFile], usage: { input: 100, output: 40_000 } };
    const { user } = await shippedStack(turns(wrote, ending), { spending: { unpaidPerDayUsd: 1 } });
    const { id } = (await user.post("/v1/agents", { name: "Writer", tools: ["write_file"] })).body;
    const { runs, refusal } = await untilRefused(user, `/${id}`, hi);
    expect(runs.map(({ credits }) => credits.charged)).toEqual([0, 0, 0]);
    expect(refusal.body.error.code).toBe("fair_use_reached");
  });

  it("does not count what credits paid for, but does count what passed the ceiling", async () => {
    const usage = { input: 250_000, output: 10 };
    const { user } = await shippedStack(() => ({ text: "Yes.", usage }), {
      spending: { unpaidPerDayUsd: 0.5 },
    });
    for (let runs = 0; runs < 3; runs++) await user.run("/assistant", hi);
    // Each costs $1, of which the ceiling is $0.65.
    usage.input = 500_000;
    expect((await untilRefused(user, "/assistant", hi)).runs).toHaveLength(2);
  });

  it("holds an unlimited plan to its fair use, and max_credits: 1e9 to the agent's ceiling", async () => {
    const script = dearly(() => ({ calls: [{ name: "list_files", arguments: {} }] }));
    const plans = { agency: { ...shipped.plans.agency, fairUseUsdPerDay: 2.5 } };
    const stack = await shippedStack(script, {
      agents: [meter],
      plans,
      spending: { unpaidPerDayUsd: 0.1 },
    });
    const user = await stack.account({ plan: "agency", credits: 0 });
    const { runs, refusal } = await untilRefused(user, "/v1/runs", {
      agent: "meter",
      input: hi,
      max_credits: 1e9,
    });
    // Ten credits buy $1 of tokens.
    expect(runs.map(({ stop_reason }) => stop_reason)).toEqual(Array(3).fill("budget_reached"));
    expect(script.usd).toBeLessThanOrEqual(3);
    expect(refusal.body.error.code).toBe("fair_use_reached");
  });
});

it("keeps a trial run within the ceiling, and all visitors within the trial's day", async () => {
  const script = writesFiles();
  const stack = await shippedStack(script, { spending: { trialPerDayUsd: 1 } });
  const visitor = caller(stack.url, undefined);
  for (const most of [0.65, 1.3]) {
    const { poll_url } = (await visitor.post("/trial/assistant", hi)).body;
    expect((await visitor.get(`${poll_url}&wait=25`)).body.stop_reason).toBe("budget_reached");
    expect(script.usd).toBeLessThanOrEqual(most);
  }
  const { status, body } = await visitor.post("/trial/assistant", hi);
  expect([status, body.error.code]).toEqual([429, "trial_capacity_reached"]);
  expect((await stack.user.run("/assistant", hi)).credits.charged).toBe(1);
});

it("alarms before the stage's limit, refuses at it, and goes on when it is raised", async () => {
  const script = () => ({ text: "Yes.", usage: { input: 0, output: 15_000 } });
  const stack = await shippedStack(script, { spending: { stagePerDayUsd: 1 } });
  const { runs, refusal } = await untilRefused(stack.user, "/assistant", hi);
  expect(runs).toHaveLength(7);
  expect(stack.logs.filter(({ level }) => level === "error")).toEqual([
    { level: "error", event: "stage_spending_high", spent_usd: 0.9, limit_usd: 1 },
    { level: "error", event: "stage_spending_reached", spent_usd: 1.05, limit_usd: 1 },
  ]);
  expect([refusal.status, refusal.body.error.code]).toEqual([429, "stage_limit_reached"]);

  // Each request reads one shard of eight, and every shard must refuse.
  const other = await stack.account();
  for (let tries = 0; tries < 24; tries++)
    expect((await other.post("/assistant", hi)).status).toBe(429);
  expect((await stack.user.post("/assistant", hi, key("try-6"))).body.id).toBe(runs[6].id);
  stack.ports.config.spending.stagePerDayUsd = 2;
  expect((await other.run("/assistant", hi)).status).toBe("completed");
});

it("still stops the stage, and counts the run once, when its worker dies as it publishes the total", async () => {
  const script = () => ({ text: "Yes.", usage: { input: 0, output: 50_000 } });
  const stack = await shippedStack(script, { spending: { stagePerDayUsd: 0.5 } });
  const { spending } = stack.ports;
  const publish = vi.spyOn(spending, "publishStage").mockRejectedValueOnce(new Error("Killed."));
  const { id } = (await stack.user.post("/assistant", hi)).body;
  await expect.poll(() => publish.mock.calls.length).toBeGreaterThan(0);
  stack.skip(2 * 60_000);
  expect((await stack.user.wait(id)).credits.charged).toBe(1);

  const shards = await spending.stageShards(Math.floor(stack.ports.now() / DAY_MS));
  expect(shards.map(({ published }) => published)).toEqual(Array(8).fill(shards[0].published));
  expect(shards.reduce((sum, { spent }) => sum + spent, 0)).toBe(shards[0].published);
  expect(shards[0].published).toBe(500_000);
  expect((await stack.user.post("/assistant", hi)).body.error.code).toBe("stage_limit_reached");
});

it.each([
  ["anthropic", 2.5],
  ["openai", 4],
])("counts 20,000 tokens of thinking that %s streamed before a cancel", async (dialect, bytes) => {
  const script = () => ({
    thinking: "x".repeat(20_000 * bytes),
    text: "So",
    usage: null,
    hang: true,
  });
  const { user } = await shippedStack(script, { agents: [meter] }, { dialect });
  const { id } = (await user.post("/meter", { prompt: "x".repeat(10_000 * bytes) })).body;
  await expect.poll(async () => (await user.get(`/agent/${id}`)).body.content).toBe("So");
  await user.post(`/v1/runs/${id}/cancel`);
  const { usage, credits } = await user.wait(id);
  expect(usage.output_tokens).toBe(20_001);
  expect(usage.input_tokens / 10_000).toBeCloseTo(1, 1);
  expect(credits.charged).toBe(3);
});

it("runs a config written for the release as it did, and counts nothing", async () => {
  const script = () => ({
    text: "No.",
    stop: "refusal",
    usage: { input: 900_000, output: 60_000 },
  });
  const config = { agents: [meter], models: shipped.models, costs: shipped.costs };
  const stack = await testStack({ script, config });
  const { user, provider } = stack;
  for (let runs = 0; runs < 4; runs++)
    expect((await user.run("/assistant", hi)).error.type).toBe("refusal");

  provider.script = () => ({ text: "Yes.", citations: [page] });
  expect(await user.run("/assistant", { prompt: "x".repeat(1_500_000) })).toMatchObject({
    status: "completed",
    credits: { charged: 1 },
  });
  const unlimited = await stack.account({ plan: "agency", credits: 0 });
  const { id } = await unlimited.run("/v1/runs", { agent: "meter", input: hi, max_credits: 1e9 });
  expect((await stack.ports.runs.get(id)).price).toBe(1e9);

  const stranger = await stack.account({ credits: 0 });
  for (let sessions = 0; sessions < 21; sessions++)
    expect((await stranger.session()).id).toMatch(/^ses_/);
  expect((await stranger.post("/v1/agents", { name: "Mine" })).status).toBe(201);
  expect(stack.calls.filter(({ body }) => /"(usage|stage)#/.test(body))).toEqual([]);
});
