import type * as Wire from "@faregate/metadata";
import {
  customersOf,
  KEEP_MS,
  withCustomer,
  withoutCustomer,
} from "../../domain/subscription/billing.ts";
import { CustomerGone, type PaymentEvent } from "../../ports/payment-provider.ts";
import type { Ports } from "../../ports/ports.ts";
import { ApiError, conflict, invalid } from "../../shared/api-error.ts";
import { errorFields } from "../../shared/log.ts";
import { viewAccount } from "../accounts/administer-accounts.ts";
import { getAccount } from "../accounts/get-account.ts";
import { type BillingPorts, updateBilling } from "../accounts/update-billing.ts";
import { applyPaymentEvent } from "./apply-payment-event.ts";
import { type PaymentPorts, requireSameMode } from "./payment-ports.ts";

export type ReviewPorts = BillingPorts & Pick<Ports, "purchases" | "log">;

/** What Stripe says is dated this much earlier, so that a fast clock here hides no later event. */
const CLOCK_SKEW_SECONDS = 5;

/** The sweeper's part: ends what has run out, and asks Stripe if a period has ended with no news. */
export async function reviewAccount(ports: ReviewPorts, accountId: string): Promise<void> {
  const { payments } = ports;
  const now = ports.now();
  const { result } = await updateBilling(ports, accountId);
  if ((result?.summary.syncAt ?? Number.POSITIVE_INFINITY) > now) return;
  if (payments) await trySync({ ...ports, payments }, accountId);
  // Also after a failure, so that the next try waits for its turn.
  await updateBilling(ports, accountId, (billing) => ({
    ...billing,
    syncedAt: now,
    syncAt: undefined,
  }));
}

/** A re-sync that nobody waits for. A failure is logged for the alarm. */
export async function trySync(ports: PaymentPorts, accountId: string): Promise<void> {
  await syncAccount(ports, accountId).catch((error: unknown) =>
    ports.log.error("stripe_event_failed", { account_id: accountId, ...errorFields(error) }),
  );
}

/** The operator's re-sync. `customer` first gives the account a Stripe customer that was made by hand. */
export async function resyncAccount(
  ports: PaymentPorts,
  id: string,
  { customer }: Wire.SyncAccount,
): Promise<Wire.Account> {
  await getAccount(ports, id);
  try {
    if (customer) await adoptCustomer(ports, id, customer);
    if (await ports.billings.get(id)) await syncAccount(ports, id);
  } catch (error) {
    if (error instanceof ApiError) throw error;
    const fields = errorFields(error);
    ports.log.error("stripe_event_failed", { account_id: id, ...fields });
    throw new ApiError("api_error", `The re-sync did not finish. ${fields.detail ?? ""}`, {
      code: "sync_failed",
      unavailable: true,
    });
  }
  return viewAccount(ports, id);
}

async function adoptCustomer(ports: PaymentPorts, accountId: string, id: string): Promise<void> {
  await historyOf(ports, id).catch((error: unknown) => {
    throw error instanceof CustomerGone
      ? invalid("customer", "Stripe has no such customer.")
      : error;
  });
  await ports.billings.link(id, accountId);
  const owner = await ports.billings.accountOf(id);
  if (owner !== accountId) throw conflict("customer_taken", `${id} is a customer of ${owner}.`);
  await updateBilling(ports, accountId, (billing) => withCustomer(billing, id, true));
}

/** Asks Stripe for all that its events would have said, and applies that as if they had come. */
async function syncAccount(ports: PaymentPorts, accountId: string): Promise<void> {
  const billing = requireSameMode(ports, await updateBilling(ports, accountId));
  // A test clock dates events ahead of ours, and what Stripe says now is newer than any of them.
  const latest = Math.max(0, ...Object.values(billing.subscriptions).map(({ at }) => at));
  const faults: unknown[] = [];
  for (const customerId of customersOf(billing)) {
    const events = await historyOf(ports, customerId, latest).catch(async (error: unknown) => {
      if (!(error instanceof CustomerGone)) throw error;
      await forgetCustomer(ports, accountId, customerId, error);
      return [];
    });
    // One invoice that cannot be applied must not hold back the others.
    for (const event of events)
      await applyPaymentEvent(ports, event).catch((error: unknown) => faults.push(error));
  }
  if (faults.length > 0) throw faults[0];
}

function historyOf(
  ports: PaymentPorts,
  customerId: string,
  notBefore = 0,
): Promise<PaymentEvent[]> {
  const now = ports.now();
  const at = Math.max(Math.floor(now / 1000) - CLOCK_SKEW_SECONDS, notBefore);
  return ports.payments.historyOf(customerId, now - KEEP_MS, at);
}

/** For a customer that Stripe does not have. If it is of test mode, so was all that it bought. */
export async function forgetCustomer(
  ports: PaymentPorts,
  accountId: string,
  customerId: string,
  { inTestMode }: CustomerGone,
): Promise<void> {
  await updateBilling(ports, accountId, (billing) => ({
    ...withoutCustomer(requireSameMode(ports, billing), customerId, ports.now()),
    mode: billing.mode ?? (inTestMode ? "test" : undefined),
  }));
  // This one sees a record of test mode on a live stage, and clears it.
  if (inTestMode) await updateBilling(ports, accountId);
}
