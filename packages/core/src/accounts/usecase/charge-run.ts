import type { Ports } from "../../ports.ts";
import { EXPIRED, settlementOf } from "../monthly.ts";
import type { Movement } from "../ports.ts";
import { getAccount } from "./get-account.ts";

/** Puts a run's charge in the ledger, and then drops its hold. Safe to repeat. */
export async function chargeRun(
  ports: Ports,
  accountId: string,
  held: number,
  charge: Movement,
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
