import {
  type Account,
  type Hold,
  limitsOf,
  minuteOf,
  refusalOf,
} from "../../domain/account/account.ts";
import type { LedgerEntry } from "../../domain/credits/ledger-entry.ts";
import { EXPIRED, settlementOf } from "../../domain/credits/monthly.ts";
import type { Run } from "../../domain/run/run.ts";
import type { Ports } from "../../ports/ports.ts";
import { getAccount } from "./get-account.ts";

/** Puts a run's charge in the ledger, and then drops its hold. Safe to repeat. */
export async function chargeRun(
  ports: Ports,
  accountId: string,
  held: number,
  charge: LedgerEntry,
): Promise<void> {
  const { ledger, wallets } = ports;
  const { id, at } = charge;
  await ledger.record(accountId, charge);
  if (await wallets.settle(accountId, id, settlementOf(held, 0 - charge.amount, 0))) return;

  // The hold is gone, or a period ended under it. Its lapsed part is set once, so one more try does.
  const lapsed = (await getAccount(ports, accountId)).lapsed[id];
  if (lapsed === undefined) return;
  const settlement = settlementOf(held, 0 - charge.amount, lapsed);
  if (settlement.expired > 0) {
    await ledger.record(accountId, {
      type: "expiry",
      id,
      amount: -settlement.expired,
      reason: EXPIRED,
      at,
    });
  }
  await wallets.settle(accountId, id, settlement);
}

const MAX_HOLD_TRIES = 30;

export async function reserveCredits(ports: Ports, first: Account, run: Run): Promise<void> {
  let account = first;
  for (let tries = 0; tries < MAX_HOLD_TRIES; tries++) {
    if (await ports.wallets.hold(account, holdFor(ports, account, run))) return;
    // The wallet first. If the run is still ours after that, its end moves the fence that we saw.
    account = await getAccount(ports, run.accountId);
    const current = await ports.runs.get(run.id);
    if (current?.request !== run.request || current.state.phase !== "accepting") break;
    if (run.id in account.holds) return;
    const refusal = refusalOf(account, holdFor(ports, account, run), ports.now());
    if (refusal) throw refusal;
  }
  throw new Error(`The hold for ${run.id} could not be placed.`);
}

export function holdFor(ports: Ports, account: Account, run: Pick<Run, "id" | "held">): Hold {
  const limits = limitsOf(account, ports.config);
  return { runId: run.id, amount: run.held, minute: minuteOf(ports.now()), limits };
}
