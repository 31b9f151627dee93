import { dayOf } from "@faregate/core/domain/spending/daily";
import { ofType } from "@faregate/core/engine/journal/entry";
import { callsOf } from "@faregate/core/engine/model/model";
import { auditAccount } from "@faregate/core/usecases/maintenance/audit-account";
import { expect } from "vitest";

export async function collect(positioned) {
  const values = [];
  for await (const { value } of positioned) values.push(value);
  return values;
}

export async function openRecords(ports) {
  const open = [];
  for await (const page of ports.dueIndex.dueBy(Number.MAX_SAFE_INTEGER)) open.push(...page);
  return open;
}

/** What must hold for an account once nothing is left to do. Gives its runs and its balance. */
export async function expectAtRest(ports, accountId, effects) {
  const account = await ports.accounts.get(accountId);
  const runs = await collect(ports.runs.list(accountId, undefined, { limit: 100 }));
  const ledger = await collect(ports.ledger.list(accountId, { limit: 100 }));

  expect({ holds: account.holds, credited: account.credited }).toEqual({ holds: {}, credited: {} });
  expect((await auditAccount(ports, accountId)).problems).toEqual([]);
  expect(runs.map(({ state }) => state.phase)).toEqual(runs.map(() => "closed"));

  const charges = ledger
    .filter(({ type }) => type === "charge")
    .map(({ id, amount }) => `${id} ${0 - amount}`);
  expect(charges.sort()).toEqual(
    runs.map(({ id, state }) => `${id} ${state.outcome.charged}`).sort(),
  );
  for (const { id, restriction } of await ports.keys.list(accountId)) {
    if (restriction?.maxCredits === undefined) continue;
    const own = ledger.filter(({ keyId }) => keyId === id);
    const used = own.reduce((sum, { amount, covered = 0 }) => sum + covered - amount, 0);
    expect(used, "a key passed its budget").toBeLessThanOrEqual(restriction.maxCredits);
    expect(account.budgets[id], "a key's budget is off").toBe(restriction.maxCredits - used);
  }
  for (const run of runs) await expectSound(ports, run);
  await expectCountedOnce(ports, accountId, runs);

  const sessions = await collect(ports.sessions.list(accountId, "created_at", { limit: 100 }));
  expect(
    sessions.filter(({ busy }) => busy),
    "a session stays busy",
  ).toEqual([]);
  for (const session of sessions) await expectOneTurnEach(ports, session, runs);

  const unsafe = effects.filter(({ once }) => once).map(({ step }) => step);
  expect(unsafe).toEqual([...new Set(unsafe)]);
  return { runs, ledger, available: account.available };
}

/** Each day's counters have every run once. The account is the only one of its stage. */
async function expectCountedOnce({ spending }, accountId, runs) {
  const outcomes = runs.map(({ state }) => state.outcome);
  const sum = (amounts) => amounts.reduce((total, amount) => total + amount, 0);
  for (const day of new Set(outcomes.map(({ at }) => dayOf(at)))) {
    const ended = outcomes.filter(({ at }) => dayOf(at) === day);
    const costOf = (some) => sum(some.map(({ cost = 0 }) => cost));
    expect({
      unpaid: (await spending.read(accountId, day, ["unpaid"])).unpaid,
      stage: sum((await spending.stageShards(day)).map(({ spent }) => spent)),
    }).toEqual({
      unpaid: costOf(ended.filter(({ charged }) => charged === 0)),
      stage: costOf(ended),
    });
  }
}

async function expectOneTurnEach(ports, { id, turns, usage }, allRuns) {
  const runs = allRuns
    .filter(({ sessionId }) => sessionId === id)
    .sort((a, b) => a.log.turn - b.log.turn);
  const taken = (await ports.sessionLogs.read(id, 0, turns)).filter(
    ({ end }) => end.status !== "abandoned",
  );
  expect(taken.map(({ number, end }) => [number, end.runId, end.status])).toEqual(
    runs.map(({ id, log, state }) => [log.turn, id, state.outcome.status]),
  );
  expect(usage.outputTokens).toBe(
    runs.reduce((sum, { state }) => sum + state.outcome.usage.outputTokens, 0),
  );
}

async function expectSound(ports, { log, state: { outcome }, held, metered, attempts }) {
  const entries = await ports.journals.read(log);
  const calls = ofType(entries, "reply").length + ofType(entries, "spend").length;
  const free = outcome.stopReason === "error" || calls === 0;
  expect(outcome.charged).toBeLessThanOrEqual(held);
  if (free || !metered) expect(outcome.charged).toBe(free ? 0 : held);
  else if (ofType(entries, "spend").length === 0) expect(outcome.charged).toBe(calls);
  // After this many attempts the run is closed without a look at its journal.
  if (attempts > ports.config.runs.maxAttempts + 2) return;

  expect(entries, "a stale worker wrote to the journal").toHaveLength(outcome.entries);
  const asked = ofType(entries, "reply").flatMap(({ parts }) => callsOf(parts).map(({ id }) => id));
  expect(
    ofType(entries, "tool_result")
      .map(({ callId }) => callId)
      .sort(),
  ).toEqual(asked.sort());
}
