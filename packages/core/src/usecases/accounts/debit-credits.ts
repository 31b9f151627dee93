import {
  type Account,
  type Hold,
  limitsOf,
  minuteOf,
  refusalOf,
} from "../../domain/account/account.ts";
import { budgetShareOf } from "../../domain/account/restriction.ts";
import { EXPIRED, settlementOf } from "../../domain/credits/monthly.ts";
import { isOutsidePlan } from "../../domain/plan/plan.ts";
import type { Outcome, Run } from "../../domain/run/run.ts";
import type { Ports } from "../../ports/ports.ts";
import { getAccount } from "./get-account.ts";
import { type NoticePorts, noticeLowBalance } from "./send-notices.ts";

export type DebitPorts = Pick<
  Ports,
  "accounts" | "wallets" | "ledger" | "runs" | "config" | "now"
> &
  NoticePorts;

// A run is debited in two steps. `reserveCredits` holds its price when it is accepted, so that it
// cannot be spent twice. `chargeRun` keeps what the run used when it ends, and returns the rest.

const MAX_HOLD_TRIES = 30;

/** Moves the run's price from the balance to a hold, or throws why the account cannot afford it. */
export async function reserveCredits(ports: DebitPorts, first: Account, run: Run): Promise<void> {
  let account = first;
  for (let tries = 0; tries < MAX_HOLD_TRIES; tries++) {
    if (await ports.wallets.hold(account, holdFor(ports, account, run))) return;
    // Read the wallet before the run. If the run is voided after these reads, that moves the fence
    // just read, so the next try cannot leave a hold that nobody would drop.
    account = await getAccount(ports, run.accountId);
    const current = await ports.runs.get(run.id);
    if (current?.request !== run.request || current.state.phase !== "accepting") break;
    if (run.id in account.holds) return;
    const refusal = refusalOf(account, holdFor(ports, account, run), ports.now());
    if (refusal) throw refusal;
  }
  throw new Error(`The hold for ${run.id} could not be placed.`);
}

/** Writes the run's charge to the ledger, then drops its hold and refunds the rest. Safe to repeat. */
export async function chargeRun(ports: DebitPorts, run: Run, outcome: Outcome): Promise<void> {
  const { ledger, wallets } = ports;
  const { id, accountId, agent, held, keyId } = run;
  const { charged, stopReason: reason, at, usage, covered, cost } = outcome;
  const charge = { id, amount: 0 - charged, reason, at, agent, usage, covered, cost, keyId };
  const unused = budgetShareOf(run, charged + (covered ?? 0));
  await ledger.record(accountId, { type: "charge", ...charge });
  const fromPack = isOutsidePlan(run, ports.config) && { spent: 0 };
  const whole = { ...settlementOf(held, charged, 0), ...fromPack };
  const settled = await wallets.settle(accountId, id, whole, unused);
  if (settled) return noticeLowBalance(ports, settled, charged);

  // Either the hold was dropped already, or a plan's month ended while it was held. Then its unused
  // monthly credits expire instead of going back. That part is set once, so one more try is enough.
  const lapsed = (await getAccount(ports, accountId)).lapsed[id];
  if (lapsed === undefined) return;
  const settlement = { ...settlementOf(held, charged, lapsed), ...fromPack };
  const amount = -settlement.expired;
  if (amount < 0)
    await ledger.record(accountId, { type: "expiry", id, amount, reason: EXPIRED, at });
  const account = await wallets.settle(accountId, id, settlement, unused);
  if (account) await noticeLowBalance(ports, account, held - settlement.refund);
}

export function holdFor(ports: DebitPorts, account: Account, run: Omit<Run, "revision">): Hold {
  const limits = limitsOf(account, ports.config);
  return {
    runId: run.id,
    amount: run.held,
    minute: minuteOf(ports.now()),
    limits,
    budget: budgetShareOf(run),
  };
}
