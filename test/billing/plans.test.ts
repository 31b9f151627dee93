import { MarginReport, UsageReport } from "@faregate/metadata";
import { parse } from "csv-parse/sync";
import { describe, expect, it } from "vitest";
import { testStack } from "../support/stack.ts";

const hi = { prompt: "Hi" };
const needs = (plan) => ({
  status: 403,
  body: {
    error: {
      code: "plan_required",
      message: expect.stringContaining(`needs the ${plan} plan`),
      upgrade_url: expect.stringContaining("#/plans"),
    },
  },
});
const onPlan = (stack, user, plan) =>
  stack.ports.accounts.setSubscription(user.id, {
    sequence: 1,
    plan,
    status: "active",
    unpaid: false,
    cancelsAtPeriodEnd: false,
    periodEnd: null,
  });

it("holds an account to its plan's agents on every way in", async () => {
  const stack = await testStack();
  const { user } = stack;
  const stored = (await user.post("/v1/agents", { name: "Mine" })).body.id;
  const session = await user.session();
  await onPlan(stack, user, "starter");

  const attempts = [
    user.post("/assistant", hi),
    user.post("/v1/runs", { agent: "report", input: hi }),
    user.post("/v1/sessions", { agent: "assistant" }),
    session.send("Hi"),
    (await session.fork()).send("Hi"),
    user.post("/v1/runs", { session_id: session.id, items: [1] }),
    user.post(`/${stored}`, hi),
    user.post("/v1/agents", { name: "Another" }),
    user.request("PUT", `/v1/agents/${stored}`, { name: "Edited", version: 1 }),
  ];
  for (const attempt of attempts) expect(await attempt).toMatchObject(needs("professional"));
  expect(await user.credits()).toEqual({ available: 10, held: 0 });
  expect((await user.post("/intake", hi)).status).toBe(202);
});

it("lets no handoff reach an agent outside the plan", async () => {
  const plans = {
    basic: { name: "Basic", priceUsd: 1, credits: 1, agents: ["assistant", "intake", "stored"] },
    full: { name: "Full", priceUsd: 2, credits: 1 },
  };
  const stack = await testStack({ config: { plans } });
  const { user, provider } = stack;
  const stored = (await user.post("/v1/agents", { name: "Mine", handoffs: ["research"] })).body.id;
  await onPlan(stack, user, "basic");

  expect(await user.post(`/${stored}`, hi)).toMatchObject(needs("full"));
  await user.run("/assistant", hi);
  expect(
    provider.requests[0].tools
      .map(({ name }) => name)
      .filter((name) => name.startsWith("transfer")),
  ).toEqual(["transfer_to_intake"]);
});

it("charges an unlimited plan nothing, and still limits and records its runs", async () => {
  const { account, admin } = await testStack({ script: () => ({ text: "…", hang: true }) });
  const user = await account({ credits: 0, plan: "agency", limits: { open_runs: 1 } });
  const { id } = (await user.post("/assistant", hi)).body;
  expect((await user.post("/assistant", hi)).status).toBe(429);
  await expect.poll(async () => (await user.get(`/agent/${id}`)).body.content).toBe("…");
  await user.post(`/v1/runs/${id}/cancel`);
  await user.wait(id);
  expect(await user.all("/v1/account/ledger")).toMatchObject([
    { run_id: id, amount: 0, covered_credits: 1 },
  ]);
  expect(
    (await admin.post("/v1/admin/accounts", { name: "x", plan: "gold" })).body.error.param,
  ).toBe("plan");
});

describe("reports", () => {
  // A call of 100 tokens in and 20 out costs $0.12.
  const config = {
    creditUsd: 0.5,
    costs: { "anthropic:claude-sonnet-5-5": { input: 1000, output: 1000 } },
  };

  it("gives a customer usage by day and agent, without the operator's costs", async () => {
    const stack = await testStack({ config });
    const { user } = stack;
    const on = (day) =>
      Object.assign(stack.ports, { now: () => Date.parse(`2030-01-${day}T23:59:59.999Z`) });
    for (const [day, agent] of [
      ["01", "assistant"],
      ["02", "assistant"],
      ["02", "assistant"],
      ["02", "research"],
      ["03", "assistant"],
    ]) {
      on(day);
      await user.run(`/${agent}`, hi);
    }
    const { body } = await user.get("/v1/account/usage?from=2030-01-01&to=2030-01-02");
    expect(UsageReport.parse(body)).toEqual(body);
    expect(body.data.map(({ date, agent, runs }) => [date, agent, runs])).toEqual([
      ["2030-01-01", "assistant", 1],
      ["2030-01-02", "assistant", 2],
      ["2030-01-02", "research", 1],
    ]);
    expect(body.total).toMatchObject({ runs: 4, credits: 4, input_tokens: 400 });
    expect((await user.get("/v1/account/usage?from=2030-02-01&to=2030-01-01")).status).toBe(400);
  });

  it("sets credits against provider cost, as JSON and as CSV that a spreadsheet will not run", async () => {
    const { account, admin, user, provider } = await testStack({ config });
    const name = '=1+1,"x";@SUM(A1)\n-2';
    const unlimited = await account({ name, plan: "agency" });
    await unlimited.run("/assistant", hi);
    await user.run("/assistant", hi);
    provider.script = () => ({ text: "No.", stop: "refusal" });
    await user.run("/research", hi);

    const report = MarginReport.parse((await admin.get("/v1/admin/margins")).body);
    expect(report.total).toMatchObject({
      runs: 3,
      credits: 1,
      covered_credits: 1,
      revenue_usd: 0.5,
      cost_usd: 0.36,
      margin_usd: 0.14,
      uncosted_runs: 0,
    });
    expect(report.by_agent).toMatchObject([
      { agent: "assistant", margin_usd: 0.26 },
      { agent: "research", margin_usd: -0.12 },
    ]);
    expect(report.by_account).toMatchObject([
      { account_name: name, margin_usd: -0.12 },
      { account_id: user.id, margin_usd: 0.26 },
    ]);

    const rows = parse((await admin.get("/v1/admin/margins?format=csv")).body, {
      columns: true,
      bom: true,
    });
    expect(rows).toHaveLength(3);
    expect(rows[0]).toMatchObject({
      account_name: `'=1+1,"x";'@SUM(A1)\n'-2`,
      margin_usd: "-0.12",
    });
  });
});

it("lets the operator change an account's name, plan and limits", async () => {
  const stack = await testStack();
  const { user, admin } = stack;
  const patch = (body, id = user.id) => admin.request("PATCH", `/v1/admin/accounts/${id}`, body);
  const before = (await user.get("/v1/account")).body;

  await Promise.all([
    patch({ name: "Renamed" }),
    patch({ plan: "starter" }),
    patch({ limits: { runs_per_minute: 1 } }),
    patch({ limits: { open_runs: 7 } }),
  ]);
  expect((await user.get("/v1/account")).body).toEqual({
    ...before,
    name: "Renamed",
    plan: "starter",
    limits: { open_runs: 7, runs_per_minute: 1 },
  });
  expect(await user.post("/assistant", hi)).toMatchObject(needs("professional"));
  // Three, since the minute may turn once.
  const starts = await Promise.all([1, 2, 3].map(() => user.post("/intake?wait=25", hi)));
  expect(starts.map(({ status }) => status)).toContain(429);

  const cleared = await patch({ plan: null, limits: { runs_per_minute: null } });
  expect(cleared.body).toMatchObject({ plan: null, limits: { ...before.limits, open_runs: 7 } });
  expect((await user.run("/assistant", hi)).status).toBe("completed");

  expect((await patch({ plan: "gold" })).body.error.param).toBe("plan");
  expect((await patch({ limits: { open_runs: 0 } })).body.error.param).toBe("limits.open_runs");
  expect((await patch({}, "acct_none")).status).toBe(404);
});
