import { sweep } from "@faregate/core/usecases/maintenance/sweep";
import { Agent, tool } from "faregate";
import { Faregate } from "faregate/client";
import { describe, expect, it } from "vitest";
import * as z from "zod";
import { fakeModels } from "../../packages/core/test/support/fake-provider.ts";
import { gate, testStack, turns } from "../support/stack.ts";

const action = (name, execute, more = {}) =>
  tool({ name, description: name, parameters: z.looseObject({}), execute, ...more });
const calling = (name, args = {}) => ({ calls: [{ name, arguments: args }] });
const PROMPT = "Zofia Kowalska asks about invoice 88231";
const run = async ({ user }, agent, fields = {}) =>
  (await user.post("/v1/runs?wait=20", { agent, input: PROMPT, ...fields })).body;
const logged = ({ logs }, name) => logs.filter(({ event }) => event === name);

describe("an error goes to the right person", () => {
  const outOfFunds = {
    status: 400,
    message: "Your credit balance is too low (organization org-7Hq2).",
  };
  const inner = new Agent({ name: "inner" });

  it("keeps the provider's words from the customer, also in a sub-agent's result", async () => {
    const agents = [
      inner,
      new Agent({ name: "outer", instructions: "Outer", tools: [inner.asTool()] }),
    ];
    const outer = turns(calling("inner", { prompt: "Help" }), { text: "Sorry." });
    const script = (request) => (request.system.includes("Outer") ? outer(request) : outOfFunds);
    const stack = await testStack({ script, config: { agents } });
    const failed = await run(stack, "inner");
    const items = await stack.user.items((await run(stack, "outer")).id);

    expect(failed).toMatchObject({ error: { type: "provider_error" }, credits: { charged: 0 } });
    expect(items.find(({ is_error }) => is_error).result).toBe(failed.error.message);
    expect(failed.error.message).not.toMatch(/org-7Hq2|balance|anthropic/i);
    const causes = logged(stack, "provider_fault").map(({ detail }) => detail);
    expect(causes).toEqual(new Array(2).fill(expect.stringContaining("org-7Hq2")));
  });

  it("keeps what a sub-agent's code threw from the customer", async () => {
    const buggy = new Agent({
      name: "inner",
      steps: () => Promise.reject(new Error("db.internal is down")),
    });
    const agents = [new Agent({ name: "outer", tools: [buggy.asTool()] })];
    const stack = await testStack({
      script: turns(calling("inner", { prompt: "Help" }), { text: "Sorry." }),
      config: { agents },
    });
    const items = await stack.user.items((await run(stack, "outer")).id);
    expect(items.find(({ is_error }) => is_error).result).toContain("a fault on our side");
    expect(logged(stack, "agent_fault")).toMatchObject([{ detail: "db.internal is down" }]);
  });

  function lookUp(text) {
    throw new TypeError(`The ledger is offline, so "${text}" failed with hunter2-hunter2`);
  }
  const failing = { name: "g", check: lookUp };
  it.each([
    ["steps", { steps: async ({ prompt }) => lookUp(prompt) }, "failed"],
    ["a step", { steps: ({ prompt }, { step }) => step("a", () => lookUp(prompt)) }, "failed"],
    ["instructions", { instructions: () => lookUp(PROMPT) }, "failed"],
    ["a guardrail", { inputGuardrails: [failing] }, "failed"],
    ["a hook", { hooks: { onStart: ({ input }) => lookUp(input.prompt) } }, "completed"],
    ["a tool", { tools: [action("act", ({ name }) => lookUp(name))] }, "completed"],
  ])(
    "logs the message and stack when %s throws, with no secret or customer text",
    async (_, fields, status) => {
      const stack = await testStack({
        script: turns(calling("act", { name: "zofia kowalska" }), { text: "Sorry." }),
        config: { agents: [new Agent({ name: "buggy", ...fields })] },
        env: { LEDGER_PASSWORD: "hunter2-hunter2" },
      });
      const ended = await run(stack, "buggy");

      expect(ended.status).toBe(status);
      expect(ended.error?.message ?? "").not.toMatch(/ledger|hunter2/);
      expect(logged(stack, "agent_fault")).toMatchObject([
        {
          run_id: ended.id,
          error: "TypeError",
          detail: expect.stringContaining('The ledger is offline, so "…" failed with [secret]'),
          stack: expect.stringMatching(/lookUp .*faults\.test\.ts/),
        },
      ]);
      expect(JSON.stringify(stack.logs)).not.toMatch(/zofia|kowalska|88231 |hunter2/i);
    },
  );
});

describe("a metered run", () => {
  /** A thousand tokens of output cost a credit. */
  const models = { [`anthropic:${fakeModels.anthropic}`]: { input: 0, output: 1000 } };
  const child = new Agent({ name: "child" });
  const fanOut = (count, maxCredits) =>
    new Agent({
      name: "fan",
      price: { metered: true, maxCredits },
      async steps(input, { runAgent }) {
        const parts = Array.from({ length: count }, (_, key) => runAgent(child, input, `${key}`));
        return (await Promise.all(parts)).join();
      },
    });

  it("shares its ceiling among 20 parallel sub-agents", async () => {
    let used = 0;
    function script({ body }) {
      const output = Math.min(body.max_tokens, 2000);
      used += output;
      return {
        text: "Part",
        usage: { input: 10, output },
        ...(output < 2000 && { stop: "max_tokens" }),
      };
    }
    const stack = await testStack({ script, config: { agents: [fanOut(20, 5)], models } });
    expect(await run(stack, "fan")).toMatchObject({
      stop_reason: "budget_reached",
      credits: { charged: 5 },
    });
    expect(used).toBe(5000);
  });

  it("still runs them at once where the ceiling has room", async () => {
    const limits = [];
    const together = gate();
    async function script({ body }) {
      if (limits.push(body.max_tokens) === 3) together.open();
      await together.opened;
      return { text: "Part" };
    }
    const stack = await testStack({ script, config: { agents: [fanOut(3, 60)], models } });
    const user = await stack.account({ credits: 60 });
    expect((await run({ user }, "fan")).output).toBe("Part,Part,Part");
    expect(limits).toEqual([20_000, 20_000, 20_000]);
  });

  it("is charged once for a call that a restart cut, and the operator's cost has both", async () => {
    const agent = child.clone({ price: { metered: true, maxCredits: 5 } });
    const replies = [
      { text: "x".repeat(8000), hang: true },
      { text: "Done.", usage: { input: 10, output: 2000 } },
    ];
    const stack = await testStack({
      script: () => replies.shift(),
      config: { agents: [agent], models, costs: models },
    });
    const { id } = (await stack.user.post("/child", { prompt: "Go" })).body;
    await expect
      .poll(async () => (await stack.user.get(`/agent/${id}`)).body.content)
      .toHaveLength(8000);
    await stack.restart();

    const { body } = await stack.user.get(`/agent/${id}?wait=20`);
    expect(body).toMatchObject({
      status: "completed",
      credits: { charged: 2 },
      usage: { output_tokens: 2000 },
    });
    expect((await stack.admin.get("/v1/admin/margins")).body.total.cost_usd).toBeGreaterThanOrEqual(
      4,
    );
  });
});

it("tells a stream's client that the run is parked, and then finishes it", async () => {
  let busy = true;
  const script = () =>
    busy ? { status: 429, headers: { "retry-after": "120" } } : { text: "Done." };
  const stack = await testStack({ script });
  const { id } = (await stack.user.post("/assistant", { prompt: "Go" })).body;
  const { runs } = new Faregate({ baseUrl: stack.url, apiKey: stack.user.key });
  const told = [];
  for await (const { event, data } of runs.stream(id)) {
    if (event === "done") told.push(data.status);
    if (event !== "status" || !data.waiting) continue;
    told.push(data.waiting.reason);
    expect((await runs.get(id)).waiting).toEqual(data.waiting);
    busy = false;
    stack.skip(130_000);
  }
  expect(told).toEqual(["provider_busy", "completed"]);
});

describe("a session that is taking a turn", () => {
  const dueIn = async ({ ports }) => (await sweep(ports)).due;

  it("is not due while it waits for approval, and is freed when the wait expires", async () => {
    const agents = [
      new Agent({ name: "payer", tools: [action("pay", () => 1, { needsApproval: true })] }),
    ];
    const stack = await testStack({ script: () => calling("pay"), config: { agents } });
    const session = await stack.user.session({ agent: "payer" });
    expect((await run(stack, "payer", { session_id: session.id })).status).toBe("requires_action");
    stack.skip(60 * 60_000);
    expect(await dueIn(stack)).toBe(0);
    stack.skip(24 * 60 * 60_000);
    await dueIn(stack);
    await expect.poll(async () => (await stack.ports.sessions.get(session.id)).busy).toBeNull();
  });

  it("is due only once while its run is parked", async () => {
    const stack = await testStack({
      script: () => ({ status: 429, headers: { "retry-after": "600" } }),
    });
    const session = await stack.user.session({ agent: "assistant" });
    const { id } = (await stack.user.post("/v1/runs", { session_id: session.id, input: "Go" }))
      .body;
    await expect
      .poll(async () => (await stack.user.get(`/agent/${id}`)).body.waiting)
      .not.toBeNull();
    stack.skip(60_000);
    await dueIn(stack);
    expect(await dueIn(stack)).toBe(0);
    await stack.user.post(`${session.path}/cancel`);
    expect((await stack.user.get(`/agent/${id}`)).body.status).toBe("cancelled");
  });
});
