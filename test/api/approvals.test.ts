import { sweep } from "@faregate/core/usecases/maintenance/sweep";
import { Agent, tool } from "faregate";
import { expect, it } from "vitest";
import * as z from "zod";
import { testStack, turns } from "../support/stack.ts";

async function waitingRun() {
  const paid = [];
  const pay = tool({
    name: "pay",
    description: "Pays",
    parameters: z.object({ amount: z.number() }),
    needsApproval: true,
    execute: ({ amount }) => paid.push(amount),
  });
  const calls = [1, 2].map((amount) => ({ name: "pay", arguments: { amount } }));
  const script = turns({ text: "May I?", thinking: "", calls }, { text: "Paid." });
  const stack = await testStack({
    script,
    config: { agents: [new Agent({ name: "payer", tools: [pay] })] },
  });
  const run = await stack.user.run("/payer", { prompt: "Pay" });
  const [first, second] = run.required_action.approvals.map(({ call_id }) => call_id);
  const decide = (call_id, approve, reason?) =>
    stack.user.post(`/v1/runs/${run.id}/approvals`, { call_id, approve, reason });
  return { stack, user: stack.user, run, paid, first, second, decide };
}

it("waits with no worker, and runs each call once when they are approved one at a time", async () => {
  const { stack, user, run, paid, first, second, decide } = await waitingRun();
  expect(run).toMatchObject({ status: "requires_action", content: "May I?", credits: { held: 1 } });
  expect(run.required_action.approvals).toMatchObject([
    { name: "pay", arguments: { amount: 1 } },
    { arguments: { amount: 2 } },
  ]);
  await stack.restart();

  expect((await decide(first, true)).body.required_action.approvals).toMatchObject([
    { call_id: second },
  ]);
  expect((await decide(first, true)).status).toBe(200);
  expect((await decide(first, false)).status).toBe(409);
  expect((await decide("other", true)).body.error.param).toBe("call_id");
  await Promise.all([decide(second, true), decide(second, true)]);

  expect(await user.wait(run.id)).toMatchObject({
    output: "Paid.",
    required_action: null,
    credits: { charged: 1 },
  });
  expect(paid.sort()).toEqual([1, 2]);
  expect(stack.provider.requests).toHaveLength(2);
});

it("tells the model why a call was denied", async () => {
  const { stack, user, run, paid, first, second, decide } = await waitingRun();
  await Promise.all([decide(first, false, "Over budget."), decide(second, true)]);
  await user.wait(run.id);
  expect(paid).toEqual([2]);
  expect(stack.provider.requests[1].messages.at(-2)).toMatchObject({
    isError: true,
    text: expect.stringContaining("Over budget."),
  });
});

it("expires in time, also before the sweeper has come", async () => {
  const { stack, user, run, paid, first, decide } = await waitingRun();
  stack.skip(25 * 60 * 60_000);
  expect((await decide(first, true)).status).toBe(409);
  await sweep(stack.ports);
  await expect
    .poll(() => user.wait(run.id))
    .toMatchObject({
      status: "failed",
      stop_reason: "idle_timeout",
      error: { type: "approval_expired" },
    });
  expect(paid).toEqual([]);
  expect(await user.credits()).toEqual({ available: 9, held: 0 });
});

it("ends a run however many calls are denied, with however long reasons", async () => {
  const ask = tool({
    name: "ask",
    description: "Asks",
    parameters: z.object({}),
    needsApproval: true,
    execute: () => "ok",
  });
  const calls = new Array(50).fill({ name: "ask", arguments: {} });
  const script = turns({ calls }, { calls }, { calls }, { text: "Fine." });
  const { user } = await testStack({
    script,
    config: { agents: [new Agent({ name: "asker", tools: [ask] })] },
  });
  let run = await user.run("/asker", { prompt: "Go" });
  while (run.status === "requires_action") {
    for (const { call_id } of run.required_action.approvals) {
      const denial = { call_id, approve: false, reason: "\u0001".repeat(500) };
      expect((await user.post(`/v1/runs/${run.id}/approvals`, denial)).status).toBe(200);
    }
    run = await user.wait(run.id);
  }
  expect(run.status).toBe("completed");
});
