import { runIdFor } from "@faregate/core/domain/account/restriction";
import { withInvoice, withSubscription } from "@faregate/core/domain/subscription/billing";
import { derivedId } from "@faregate/core/shared/ids";
import { grantCredits } from "@faregate/core/usecases/accounts/grant-credits";
import { createKey } from "@faregate/core/usecases/accounts/manage-keys";
import { updateBilling } from "@faregate/core/usecases/accounts/update-billing";
import { auditAccount } from "@faregate/core/usecases/maintenance/audit-account";
import { sweep } from "@faregate/core/usecases/maintenance/sweep";
import { acceptRun } from "@faregate/core/usecases/runs/accept-run";
import { cancelRun } from "@faregate/core/usecases/runs/cancel-run";
import { decideApproval } from "@faregate/core/usecases/runs/decide-approval";
import { getRun } from "@faregate/core/usecases/runs/get-run";
import { createSession } from "@faregate/core/usecases/sessions/create-session";
import { getSession } from "@faregate/core/usecases/sessions/get-session";
import { workRun } from "@faregate/core/usecases/worker/work-run";
import fc from "fast-check";
import { afterEach, expect, it, vi } from "vitest";
import { testDatabase } from "../support/table.ts";
import { expectAtRest, openRecords } from "./invariants.ts";
import { simulator } from "./simulator.ts";
import { portsOf } from "./world.ts";

// Fake timers do not reach this module by themselves.
vi.mock("node:timers/promises", () => ({
  setTimeout: (ms) => new Promise((resolve) => setTimeout(resolve, ms)),
  setImmediate: () => new Promise((resolve) => setImmediate(resolve)),
}));
afterEach(() => vi.useRealTimers());

const SCHEDULES = Number(process.env.SCHEDULES ?? 150);
const SEED = Number(process.env.SEED ?? 1);
const ACCOUNT = derivedId("acct", "simulation", "one");
const LIMITS = { openRuns: 2, runsPerMinute: 3 };
const AGENTS = ["quick", "single", "helper", "three"];

const weighted = (weights) =>
  fc.oneof(
    ...Object.entries(weights).map(([value, weight]) => ({
      arbitrary: fc.constant(value),
      weight,
    })),
  );
const fate = weighted({
  serve: 80,
  lose: 4,
  delay: 5,
  throttle: 2,
  outage: 2,
  lag: 3,
  freeze: 4,
  kill: 1,
});
const action = weighted({
  accept: 8,
  deliver: 8,
  double: 2,
  drop: 1,
  cancel: 3,
  approve: 2,
  grant: 3,
  renew: 2,
  sweep: 2,
  timeout: 4,
  tick: 2,
  stray: 2,
  audit: 1,
});
const move = fc.record({
  action,
  pick: fc.nat(999),
  steps: fc.array(fc.tuple(fc.nat(999), fate), { maxLength: 16, size: "max" }),
});
const schedule = fc.record({
  opening: fc.integer({ min: 1, max: 9 }),
  moves: fc.array(move, { minLength: 4, maxLength: 24, size: "max" }),
});

/** Two of the four requests, one in the session and one outside it, come with the key that has a budget. */
const callerOf = (account, key, pick) => ({
  ...account,
  key: pick % 4 === 0 || pick % 4 === 3 ? key : undefined,
});
const runIdOf = (key, pick) => runIdFor(callerOf({ id: ACCOUNT }, key, pick), `key-${pick % 4}`);
const grantOf = (pick) => ({
  source: `source-${pick % 2}`,
  amount: 3 + (pick % 2),
  reason: "Gift",
});

/** What clients, the queue and the schedule may do. `told` keeps what clients were promised. */
function actionsOf(sim, told, sessionId, key) {
  const deliver = (id) => id && sim.spawn((ports) => workRun(ports, id));
  const take = (pick) => sim.messages.splice(pick % sim.messages.length, 1)[0];
  const onRun = (pick, act) =>
    sim.spawn(async (ports) => act(ports, await getRun(ports, ACCOUNT, runIdOf(key, pick))));
  return {
    accept: (pick) =>
      sim.spawn(async (ports) => {
        const wanted = pick % 12 === 4 ? "free" : AGENTS[pick % 4];
        const agent = ports.config.agents.find(({ name }) => name === wanted);
        // Now and then a replay has another body, or one large enough to be stored apart.
        const input = { prompt: pick % 7 === 0 ? "x".repeat(5000) : "Go" };
        const account = await ports.accounts.get(ACCOUNT);
        // Two of the four keys compete for one session.
        const session = pick % 2 ? await getSession(ports, ACCOUNT, sessionId) : undefined;
        const run = await acceptRun(ports, callerOf(account, key, pick), {
          agent,
          input,
          session,
          idempotencyKey: `key-${pick % 4}`,
        });
        told.accepted.push({ id: run.id, request: run.request, input });
      }),
    deliver: (pick) => deliver(take(pick)),
    double: (pick) => deliver(sim.messages[pick % sim.messages.length]),
    drop: take,
    cancel: (pick) => onRun(pick, cancelRun),
    approve: (pick) =>
      onRun(2, (ports, run) =>
        decideApproval(ports, run, run.state.callIds?.[0] ?? "none", { approve: pick % 3 > 0 }),
      ),
    grant: (pick) =>
      sim.spawn(async (ports) =>
        told.granted.push((await grantCredits(ports, ACCOUNT, grantOf(pick))).id),
      ),
    /** A month of 2 or 3 credits, on one of two subscriptions, which ends after one or two timeouts. */
    renew(pick) {
      const [now, subscriptionId] = [Date.now(), `sub_${pick % 2}`];
      const line = { type: "period", plan: "professional", credits: 2 + (pick % 2) };
      const lines = [{ ...line, startsAt: now, endsAt: now + 100_000 }];
      const invoice = { subscriptionId, createdAt: now, paidAt: now, lines, kept: 1, sequence: 1 };
      // An ended subscription has no grace, and Stripe is never asked about it.
      const ended = { plan: line.plan, status: "canceled", periodEnd: null, at: 1, stage: 2 };
      const pay = (billing) =>
        withInvoice(
          withSubscription(billing, subscriptionId, ended),
          `in_${now}_${pick % 2}`,
          invoice,
        );
      sim.spawn((ports) => updateBilling(ports, ACCOUNT, pay));
    },
    sweep: () => sim.spawn(sweep),
    /** Every lease and grace period runs out while its owner is still alive. */
    timeout() {
      vi.setSystemTime(Date.now() + 61_000);
      sim.spawn(sweep);
    },
    tick: () => vi.advanceTimersByTimeAsync(1000),
    stray: sim.landStray,
    audit: () =>
      sim.spawn(async (ports) => expect((await auditAccount(ports, ACCOUNT)).problems).toEqual([])),
  };
}

/** Checks what must hold after every single write. */
function watcher(errors, parked) {
  const outcomes = new Map();
  return ({ Item }) => {
    if (Item?.sk.S !== "run") return;
    const { id, state } = JSON.parse(Item.json.S);
    if (state.parked) parked.add(id);
    const outcome = JSON.stringify(state.outcome);
    if (outcomes.has(id) && outcomes.get(id) !== outcome)
      errors.push(`The outcome of ${id} changed.`);
    if (outcome) outcomes.set(id, outcome);
  };
}

async function play({ opening, moves }) {
  vi.useRealTimers();
  const database = await testDatabase();
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout", "Date"], now: 1_800_000_000_000 });
  const errors = [];
  const parked = new Set();
  const sim = simulator(database.answer, watcher(errors, parked));
  const direct = portsOf({ answer: database.answer, now: () => Date.now() });
  await direct.accounts.create({
    id: ACCOUNT,
    name: "A",
    plan: null,
    limits: LIMITS,
    createdAt: Date.now(),
  });
  await grantCredits(direct, ACCOUNT, { source: "opening", amount: opening, reason: "Opening" });
  const told = { accepted: [], granted: [] };
  const session = await createSession(direct, ACCOUNT, {
    agent: direct.config.agents[0],
    environmentId: "env_default",
  });
  // Enough for one of the key's two runs, or for both.
  await createKey(direct, ACCOUNT, { max_credits: 3 + (opening % 2) });
  const [key] = await direct.keys.list(ACCOUNT);
  const actions = actionsOf(sim, told, session.id, key);

  for (const { action, pick, steps } of moves) {
    await actions[action](pick);
    for (const [which, fate] of steps) await sim.step(which, fate);
    const { available, holds, started, budgets } = await direct.accounts.get(ACCOUNT);
    expect(available).toBeGreaterThanOrEqual(0);
    expect(budgets[key.id]).toBeGreaterThanOrEqual(0);
    expect(Object.keys(holds).length).toBeLessThanOrEqual(LIMITS.openRuns);
    expect(Math.max(0, ...Object.values(started))).toBeLessThanOrEqual(LIMITS.runsPerMinute);
  }

  // The faults end. Stray writes land last, when all that could have stopped them is gone.
  for (const finish of [sim.drain, sim.landStrays]) {
    await finish();
    // Stripe sends again an event that was not answered.
    await updateBilling(direct, ACCOUNT);
    for (let round = 0; (await openRecords(direct)).length > 0; round++) {
      expect(round, "something is still open").toBeLessThan(8);
      vi.setSystemTime(Date.now() + 25 * 60 * 60_000);
      actions.sweep();
      await sim.drain();
      while (sim.messages.length > 0) actions.deliver(0);
      await sim.drain();
    }
  }

  expect([...errors, ...sim.errors]).toEqual([]);
  const { runs, ledger, available } = await expectAtRest(direct, ACCOUNT, sim.effects);
  for (const { id, request, input } of told.accepted) {
    const run = runs.find((one) => one.id === id);
    expect(run?.request, "an accepted run was lost").toBe(request);
    expect(await direct.payloads.load(run.input)).toEqual(input);
  }
  const grants = ledger.filter(({ type }) => type === "grant");
  expect(grants.map(({ id }) => id)).toEqual(expect.arrayContaining(told.granted));
  const sum = (amounts) => amounts.reduce((total, amount) => total + amount, 0);
  const bought = sum(
    grants.filter(({ reason }) => reason !== "Monthly credits").map(({ amount }) => amount),
  );
  const charged = sum(runs.map(({ state }) => state.outcome.charged));
  const monthly = sum(
    ledger
      .filter(({ reason, type }) => reason === "Monthly credits" || type === "expiry")
      .map(({ amount }) => amount),
  );
  expect(available).toBe(bought + monthly - charged);
  // Every month is over by now, so all that it gave was spent or has expired.
  expect(available).toBeLessThanOrEqual(bought);
  vi.clearAllTimers();
  await database.close();
  return runs.map(
    ({ id, state: { outcome } }) =>
      `${parked.has(id) ? "parked, " : ""}${outcome.error?.type ?? outcome.status}`,
  );
}

/** Plays that many schedules, and counts the ways in which their runs ended. */
async function simulate(numRuns) {
  const endings = {};
  const property = fc.asyncProperty(schedule, async (one) => {
    for (const ending of await play(one)) endings[ending] = (endings[ending] ?? 0) + 1;
  });
  await fc.assert(property, { seed: SEED, numRuns, endOnFailure: !process.env.SHRINK });
  return endings;
}

it("keeps every promise over the first 25 schedules", async () => {
  expect(await simulate(25)).toHaveProperty("completed");
});

it(`keeps every promise over ${SCHEDULES} schedules of races and faults`, {
  tags: "slow",
  timeout: 180_000 + SCHEDULES * 2000,
}, async () => {
  const endings = await simulate(SCHEDULES);
  if (process.env.SCHEDULES) console.log("How the runs ended:", endings);
  expect(Object.keys(endings)).toEqual(
    expect.arrayContaining(["completed", "cancelled", "approval_expired", "parked, completed"]),
  );
});
