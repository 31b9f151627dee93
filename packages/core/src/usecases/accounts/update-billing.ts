import type { Account } from "../../domain/account/account.ts";
import { lastingCredits } from "../../domain/credits/monthly.ts";
import { type Billing, newBilling } from "../../domain/subscription/billing.ts";
import { isPackReason } from "../../domain/subscription/purchase.ts";
import { nextBilling } from "../../domain/subscription/summary.ts";
import type { Ports } from "../../ports/ports.ts";
import { getAccount } from "./get-account.ts";
import { type GrantPorts, grantCredits } from "./grant-credits.ts";
import { type NoticePorts, noticeFailedPayment } from "./send-notices.ts";

export type BillingPorts = Pick<Ports, "billings" | "config" | "payments"> &
  GrantPorts &
  NoticePorts;

type Merge = (billing: Billing) => Billing;

/** A record of release 0.1 lacks amounts, quantities and starts. Stripe is asked for them after this. */
const FIRST_SYNC_MS = 60 * 60_000;

/**
 * The account as it is now. The sweeper comes up to a minute late, and a plan or credits that have
 * ended must not be used meanwhile.
 */
export async function upToDate(ports: BillingPorts, account: Account): Promise<Account> {
  const { id, changesAt, period, testMode } = account;
  // The wallet's own times count too, since a crash can leave the summary behind it.
  const times = [changesAt, ...(period?.months ?? []).map(({ expiresAt }) => expiresAt)];
  const stale =
    times.some((at) => typeof at === "number" && at <= ports.now()) ||
    (testMode && ports.payments?.mode === "live");
  if (!stale || !(await ports.billings.get(id))) return account;
  await updateBilling(ports, id);
  return getAccount(ports, id);
}

/**
 * Merges a fact, and brings the account's plan and monthly credits in line. It does the second part
 * even if the fact was known, since an earlier try may have stopped between the two.
 */
export async function updateBilling(
  ports: BillingPorts,
  accountId: string,
  merge: Merge = (billing) => billing,
): Promise<Billing> {
  const { billings, config } = ports;
  const known = (await billings.get(accountId)) ?? (await billings.create(newBilling(accountId)));
  const prepare = await preparationOf(ports, known);
  let before = known;
  const changed = await billings.compareAndSwap(known, (current) => {
    before = current;
    return nextBilling(current, merge(prepare(current)), config, ports.now());
  });
  const billing = changed ?? known;
  await noticeFailedPayment(ports, before, billing);
  await applyResult(ports, billing);
  return billing;
}

/** What must happen to a record first, if it is of test mode on a live stage, or of release 0.1. */
async function preparationOf(ports: BillingPorts, known: Billing): Promise<Merge> {
  const { accountId } = known;
  const wentLive = ({ mode }: Billing): boolean =>
    mode === "test" && ports.payments?.mode === "live";
  if (!wentLive(known) && known.boughtPack !== undefined) return (billing) => billing;

  const packs = (await ports.grants.list(accountId)).filter(({ reason }) => isPackReason(reason));
  const bought = packs.reduce((sum, { amount }) => sum + amount, 0);
  // What was spent in test mode leaves no debt for the first real payment to settle.
  const left = Math.max(Math.min(bought, lastingCredits(await getAccount(ports, accountId))), 0);
  return (billing) => {
    const { revision, sequence, result, boughtPack } = billing;
    if (wentLive(billing))
      return {
        ...newBilling(accountId),
        revision,
        sequence,
        result,
        mode: "live",
        testCredits: left,
      };
    if (boughtPack !== undefined) return billing;
    return { ...billing, boughtPack: packs.length > 0, syncAt: ports.now() + FIRST_SYNC_MS };
  };
}

/** The summary goes last: until it is written, the account stays due, and all of this is done again. */
async function applyResult(ports: BillingPorts, billing: Billing): Promise<void> {
  const { accountId, sequence, result, testCredits } = billing;
  if (!result) return;
  const { allowance, summary } = result;
  if (testCredits) {
    const reason = "Credits bought in test mode";
    await grantCredits(ports, accountId, { source: "test-mode", amount: -testCredits, reason });
  }
  if (allowance.months.length > 0 || (await getAccount(ports, accountId)).period) {
    const source = `allowance:${allowance.sequence}`;
    await grantCredits(ports, accountId, {
      source,
      amount: 0,
      allowance,
      reason: "Monthly credits",
    });
  }
  await ports.accounts.setSubscription(accountId, { ...summary, sequence });
}
