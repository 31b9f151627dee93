import { dynamoRepositories } from "@faregate/core/app/repositories";
import { defineConfig } from "@faregate/core/domain/config";
import { Agent } from "@faregate/core/engine/agent";
import { tool } from "@faregate/core/engine/tool";
import { ApiError } from "@faregate/core/shared/api-error";
import { createAccount } from "@faregate/core/usecases/accounts/create-account";
import { findAgent } from "@faregate/core/usecases/catalog/find-agent";
import { createAgent } from "@faregate/core/usecases/catalog/save-agent";
import { auditAccount } from "@faregate/core/usecases/maintenance/audit-account";
import { startTrial } from "@faregate/core/usecases/onboarding/start-trial";
import { acceptRun } from "@faregate/core/usecases/runs/accept-run";
import { cancelRun } from "@faregate/core/usecases/runs/cancel-run";
import { workRun } from "@faregate/core/usecases/worker/work-run";
import fc from "fast-check";
import { expect, it } from "vitest";
import * as z from "zod";
import { tableWithoutSdk, testDatabase } from "../support/table.ts";
import { dearModels, PRICES } from "./dear-provider.ts";
import { DAY_MS } from "./shipped.ts";

const CASES = Number(process.env.CASES ?? 50);
const SEED = Number(process.env.SEED ?? 1);
const [MAIN, SPARE, UNLISTED] = Object.keys(PRICES);
const IN_FLIGHT = 3;
const PARALLEL_CALLS = 4;
/** Each run's cost is rounded to a millionth of a dollar. */
const ROUNDING = 1e-4;
/** A metered credit is priced at ten times its cost. */
const METERED_USD = 0.1;

const bulky = tool({
  name: "bulky",
  description: "Reads",
  parameters: z.object({}),
  execute: () => "x".repeat(60_000),
});
const child = new Agent({ name: "child", tools: [bulky], maxTurns: 3 });
const judge = {
  name: "judge",
  check: async (text, { runAgent }) => (await runAgent(child, { prompt: text })) && "Blocked.",
};
const agents = [
  new Agent({ name: "tools", tools: [bulky, child.asTool()] }),
  new Agent({
    name: "json",
    price: 2,
    output: z.object({ answer: z.string() }),
    params: { maxTokens: 4000 },
  }),
  new Agent({ name: "search", webSearch: true }),
  new Agent({ name: "handoff", handoffs: [child], fallbackModel: SPARE }),
  new Agent({ name: "guarded", params: { maxTokens: 2000 }, outputGuardrails: [judge] }),
  new Agent({ name: "free", price: 0, tools: [bulky] }),
  new Agent({ name: "capped", maxCostUsd: 0.3, model: UNLISTED, tools: [bulky] }),
  new Agent({
    name: "metered",
    price: { metered: true, maxCredits: 6 },
    webSearch: true,
    fallbackModel: SPARE,
    tools: [child.asTool()],
  }),
  new Agent({
    name: "parallel",
    price: 3,
    steps: async (input, { runAgent }) =>
      String(
        await Promise.all(
          Array.from({ length: PARALLEL_CALLS }, (_, at) => runAgent(child, input, `${at}`)),
        ),
      ),
  }),
];

const cents = (min, max) => fc.integer({ min, max }).map((amount) => amount / 100);
const request = fc.record({
  who: fc.constantFrom("rich", "poor", "unlimited", "visitor"),
  agent: fc.constantFrom("stored", ...agents.map(({ name }) => name)),
  bytes: fc.constantFrom(10, 10, 2000, 40_000, 150_000, 700_000),
  maxCredits: fc.constantFrom(undefined, undefined, 3, 1e9),
  fates: fc.array(
    fc.constantFrom(
      "answer",
      "tools",
      "tools",
      "cut",
      "pause",
      "refusal",
      "broken",
      "busy",
      "down",
      "cancel",
    ),
    { minLength: 1, maxLength: 4 },
  ),
});
const life = fc.record({
  spending: fc.record({
    perCreditUsd: cents(10, 100),
    unpaidPerDayUsd: cents(10, 150),
    trialPerDayUsd: cents(10, 200),
    stagePerDayUsd: cents(200, 1500),
  }),
  fairUseUsdPerDay: cents(50, 300),
  writesCache: fc.boolean(),
  /** The runs of a wave are in flight together. */
  waves: fc.array(
    fc.record({
      requests: fc.array(request, { minLength: 1, maxLength: IN_FLIGHT }),
      isNewDay: fc.nat(9).map((roll) => roll === 5),
    }),
    { minLength: 6, maxLength: 12 },
  ),
});

async function worldOf({ spending, fairUseUsdPerDay }, database) {
  const timesTen = (rates) =>
    Object.fromEntries(Object.entries(rates).map(([kind, usd]) => [kind, usd / METERED_USD]));
  const config = defineConfig({
    agents,
    spending,
    costs: { [MAIN]: PRICES[MAIN], [SPARE]: PRICES[SPARE] },
    models: { [MAIN]: timesTen(PRICES[MAIN]), [SPARE]: timesTen(PRICES[SPARE]) },
    plans: { all: { name: "All", priceUsd: 799, credits: "unlimited", fairUseUsdPerDay } },
    environments: { env_default: { models: [UNLISTED] } },
    trial: { perAddress: 100, maxCharacters: 1e6 },
    retry: { baseDelayMs: 1, maxWaitMs: 0 },
    runs: { watchMs: 5 },
  });
  const world = { day: 20_000, accounts: {}, stored: {} };
  world.ports = {
    ...dynamoRepositories(tableWithoutSdk(database.answer)),
    config,
    defaultModel: MAIN,
    wakeUps: { send: async () => {} },
    log: { info() {}, error() {} },
    now: () => world.day * DAY_MS,
  };
  const openings = {
    rich: { credits: 200 },
    poor: { credits: 1 },
    unlimited: { credits: 0, plan: "all" },
  };
  for (const [name, opening] of Object.entries(openings)) {
    const { account } = await createAccount(world.ports, {
      name,
      plan: null,
      limits: {},
      ...opening,
    });
    const fields = { name, model: UNLISTED, tools: ["list_files"] };
    world.accounts[name] = account.id;
    world.stored[name] = (await createAgent(world.ports, account, fields)).head.id;
  }
  return world;
}

async function accept({ ports, accounts, stored }, { who, agent: name, bytes, maxCredits }) {
  const input = { prompt: "x".repeat(bytes) };
  if (who === "visitor") {
    const agent = agents.find((one) => one.name === name) ?? agents[0];
    return (await startTrial(ports, "address", { agent, input })).run;
  }
  const account = await ports.accounts.get(accounts[who]);
  const { agent } = await findAgent(ports, account.id, name === "stored" ? stored[who] : name);
  return acceptRun(ports, account, { agent, input, maxCredits });
}

const sum = (amounts) => amounts.reduce((total, amount) => total + amount, 0);

/** Works the run, and checks the provider's bill for it. Gives what it cost, and what no credit paid. */
async function work({ ports }, { spending, writesCache }, { id, agent: name, held }, fates) {
  const bill = [];
  const cancel = async () => cancelRun(ports, await ports.runs.get(id));
  await workRun({ ...ports, models: dearModels({ fates, writesCache, bill, cancel }) }, id);
  const { outcome } = (await ports.runs.get(id)).state;

  const { price = 1, maxCostUsd } = agents.find((one) => one.name === name)?.definition ?? {};
  const ceiling = price.metered
    ? METERED_USD * (held || price.maxCredits)
    : (maxCostUsd ?? spending.perCreditUsd * Math.max(price, 1));
  // The stated overshoot: a prompt that was expected in the cache, for each call in flight.
  const dearestPrompts = bill.map(({ promptUsd }) => promptUsd).sort((a, b) => b - a);
  const missed = bill.slice(0, -1).some(({ showsCache }) => showsCache)
    ? sum(dearestPrompts.slice(0, name === "parallel" ? PARALLEL_CALLS : 1))
    : 0;
  const most = ceiling + missed + ROUNDING;
  const total = sum(bill.map(({ usd }) => usd));
  expect(sum(bill.filter(({ busy }) => !busy).map(({ usd }) => usd)), name).toBeLessThanOrEqual(
    most,
  );
  expect(total, `${name}, with calls that a busy provider cut off`).toBeLessThanOrEqual(2 * most);

  const paid = outcome.charged === 0 ? 0 : price.metered ? total : ceiling;
  return {
    total,
    unpaid: Math.max(total - paid, 0),
    ending: outcome.error?.type ?? outcome.status,
  };
}

const DAILY = ["fair_use_reached", "trial_capacity_reached"];

async function play(one, seen) {
  const database = await testDatabase();
  const world = await worldOf(one, database);
  const { unpaidPerDayUsd, trialPerDayUsd, stagePerDayUsd } = one.spending;
  const allowances = { unlimited: one.fairUseUsdPerDay, visitor: trialPerDayUsd };
  let today = {};
  for (const { requests, isNewDay } of one.waves) {
    if (isNewDay) [world.day, today] = [world.day + 1, {}];
    const accepted = [];
    for (const wanted of requests) {
      const left = (allowances[wanted.who] ?? unpaidPerDayUsd) - (today[wanted.who] ?? 0);
      const stageLeft = stagePerDayUsd - (today.stage ?? 0);
      const run = await accept(world, wanted).catch((error) => {
        if (!(error instanceof ApiError)) throw error;
        const { code = error.type } = error.details;
        seen(code);
        // Nobody is refused early.
        if (DAILY.includes(code)) expect(left).toBeLessThan(ROUNDING);
        if (code === "stage_limit_reached") expect(stageLeft).toBeLessThan(ROUNDING);
      });
      if (!run) continue;
      // So a day's limit is passed only by the runs that were in flight when it was reached.
      expect(left, `${wanted.who} began a run past the allowance`).toBeGreaterThan(-ROUNDING);
      expect(stageLeft, "a run began past the stage's limit").toBeGreaterThan(-ROUNDING);
      accepted.push({ run, ...wanted });
    }
    const costs = await Promise.all(accepted.map(({ run, fates }) => work(world, one, run, fates)));
    for (const [index, { total, unpaid, ending }] of costs.entries()) {
      const { who } = accepted[index];
      today = { ...today, [who]: (today[who] ?? 0) + unpaid, stage: (today.stage ?? 0) + total };
      seen(ending);
    }
  }
  for (const id of Object.values(world.accounts))
    expect((await auditAccount(world.ports, id)).problems).toEqual([]);
  await database.close();
}

/** Plays that many lives, and counts how their requests ended. */
async function check(numRuns) {
  const endings = {};
  const seen = (ending) => {
    endings[ending] = (endings[ending] ?? 0) + 1;
  };
  const property = fc.asyncProperty(life, (one) => play(one, seen));
  await fc.assert(property, { seed: SEED, numRuns, endOnFailure: !process.env.SHRINK });
  return endings;
}

it("lets no run, account or stage cost more than its ceilings allow, in the first 3 cases", async () => {
  expect(await check(3)).toHaveProperty("budget_reached");
});

it(`lets none cost more in ${CASES} cases of inputs, agents, failures, cancels and plans`, {
  tags: "slow",
  timeout: 180_000 + CASES * 4000,
}, async () => {
  const endings = await check(CASES);
  if (process.env.CASES) console.log("How the requests ended:", endings);
  const kinds = [
    "completed",
    "cancelled",
    "budget_reached",
    "guardrail_blocked",
    "refusal",
    "provider_error",
  ];
  const refusals = [...DAILY, "stage_limit_reached", "input_too_large"];
  expect(Object.keys(endings)).toEqual(expect.arrayContaining([...kinds, ...refusals]));
});
