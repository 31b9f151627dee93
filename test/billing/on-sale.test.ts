import { defineConfig } from "@faregate/core/domain/config";
import { configWarnings } from "@faregate/core/domain/config-warnings";
import { plansOnSale } from "@faregate/core/domain/plan/on-sale";
import { Agent } from "@faregate/core/engine/agent";
import { expect, it } from "vitest";
import { shop } from "./shop.ts";

const own = new Agent({ name: "own" });

it("stops selling a plan whose agents are gone, and lets its subscribers keep it", async () => {
  const { stack, stripe, anyone, customer, send } = await shop();
  const [subscriber, newcomer] = [await customer(), await customer()];
  await send(subscriber.events.created(0, "starter", "active"));
  await stack.restart({ agents: [own] });

  const ids = (plans) => plans.map(({ id }) => id);
  expect(ids((await anyone.get("/v1/catalog")).body.plans)).toEqual(["professional", "agency"]);
  expect(ids((await anyone.get("/v1/plans")).body.data)).toEqual(["professional", "agency"]);
  expect(await newcomer.user.post("/v1/billing/checkout", { plan: "starter" })).toMatchObject({
    status: 400,
    body: { error: { param: "plan", message: expect.stringContaining("professional, agency") } },
  });
  expect(stripe.checkouts.size).toBe(0);

  await send(subscriber.events.paid(0, "in_1", "starter"));
  expect(await subscriber.account()).toMatchObject({
    plan: "starter",
    credits: { available: 100 },
  });
});

it("sells a plan only if it includes something that can be run", () => {
  const plan = (agents) => ({ name: "Plan", priceUsd: 9, credits: 10, agents });
  const plans = {
    all: plan(undefined),
    none: plan([]),
    stored: plan(["stored"]),
    inner: plan(["own"]),
  };
  const agents = [new Agent({ name: "front", handoffs: [own] })];
  const sold = (storedAgents) =>
    plansOnSale(defineConfig({ agents, plans, storedAgents })).map(([id]) => id);
  expect(sold(true)).toEqual(["all", "stored"]);
  expect(sold(false)).toEqual(["all"]);
});

it("tells the operator which plan is not sold", () => {
  const warnings = configWarnings(defineConfig({ agents: [own] }), "offline");
  expect(warnings.filter((text) => text.includes("not on sale"))).toEqual([
    expect.stringContaining('"starter"'),
  ]);
});
