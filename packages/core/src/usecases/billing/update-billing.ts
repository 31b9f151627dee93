import { isDeepStrictEqual } from "node:util";
import {
  allowanceOf,
  type Billing,
  newBilling,
  summaryOf,
} from "../../domain/subscription/subscription.ts";
import type { Ports } from "../../ports/ports.ts";
import { type GrantPorts, grantCredits } from "../accounts/grant-credits.ts";

export type BillingPorts = Pick<Ports, "billings" | "config"> & GrantPorts;

export async function billingOf(
  { billings }: Pick<Ports, "billings">,
  accountId: string,
): Promise<Billing> {
  return (await billings.get(accountId)) ?? billings.create(newBilling(accountId));
}

export async function changeBilling(
  ports: BillingPorts,
  accountId: string,
  merge: (billing: Billing) => Billing,
): Promise<Billing> {
  const known = await billingOf(ports, accountId);
  const changed = await ports.billings.compareAndSwap(known, (billing) => {
    const next = merge(billing);
    return isDeepStrictEqual(next, billing)
      ? undefined
      : { ...next, sequence: billing.sequence + 1 };
  });
  return changed ?? known;
}

/**
 * Merges a fact, and brings the account's plan and monthly credits in line. It does the second part
 * even if the fact was known, since an earlier try may have stopped between the two.
 */
export async function updateBilling(
  ports: BillingPorts,
  accountId: string,
  merge: (billing: Billing) => Billing,
): Promise<Billing> {
  const billing = await changeBilling(ports, accountId, merge);
  const { sequence, period } = billing;
  const subscription = summaryOf(billing, ports.config);
  if (subscription) await ports.accounts.setSubscription(accountId, subscription);
  if (period) {
    const grant = { amount: allowanceOf(period), period: { endsAt: period.endsAt, sequence } };
    await grantCredits(ports, accountId, {
      source: `allowance:${sequence}`,
      ...grant,
      reason: "Monthly credits",
    });
  }
  return billing;
}
