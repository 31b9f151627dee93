import { isDeepStrictEqual } from "node:util";
import { findPlan } from "../../domain/plan/plan.ts";
import {
  isReversed,
  newPurchase,
  type Purchase,
  type PurchaseFacts,
  withFacts,
} from "../../domain/subscription/purchase.ts";
import {
  type Billing,
  compare,
  isEnded,
  liveSubscriptions,
  withInvoice,
  withSubscription,
} from "../../domain/subscription/subscription.ts";
import type { Payer, PaymentEvent, PaymentProvider } from "../../ports/payment-provider.ts";
import type { Ports } from "../../ports/ports.ts";
import { ApiError } from "../../shared/api-error.ts";
import { isId } from "../../shared/ids.ts";
import { errorFields } from "../../shared/log.ts";
import { grantCredits } from "../accounts/grant-credits.ts";
import { type BillingPorts, changeBilling, updateBilling } from "./update-billing.ts";

type PaymentEventPorts = Pick<Ports, "purchases" | "log"> & BillingPorts;

type EventOf<Type> = Extract<PaymentEvent, { type: Type }>;

/** Checks a webhook's signature and applies its event. A failure is logged for the alarm. */
export async function receivePaymentEvent(
  ports: PaymentEventPorts,
  payments: PaymentProvider,
  body: Uint8Array,
  signature: string,
): Promise<void> {
  let eventId: string | undefined;
  try {
    const { id, event } = await payments.readEvent(body, signature);
    eventId = id;
    await applyPaymentEvent(ports, payments, event);
  } catch (error) {
    // Anyone can send a bad signature, and must not be able to raise an alarm with it.
    if (eventId || !(error instanceof ApiError))
      ports.log.error("stripe_event_failed", { event_id: eventId, ...errorFields(error) });
    throw error;
  }
}

/** Safe to repeat, at once and in any order. If it rejects, Stripe sends the event again. */
export async function applyPaymentEvent(
  ports: PaymentEventPorts,
  payments: PaymentProvider,
  event: PaymentEvent,
): Promise<void> {
  if (event.type === "ignored") return;
  if (event.type === "reversal") return reverse(ports, payments, event);
  const accountId = await accountOf(ports, event.payer);
  // The Stripe account may also serve another stage, or sell other things.
  if (!accountId) return;
  switch (event.type) {
    case "subscription":
      return recordSubscription(ports, payments, accountId, event);
    case "invoice_paid":
      return payInvoice(ports, accountId, event);
    case "invoice_failed":
      await updateBilling(ports, accountId, (billing) => ({
        ...billing,
        failedAt: Math.max(billing.failedAt, event.at),
      }));
      return;
    case "pack_paid":
      await settlePurchase(ports, event.paymentId, {
        bought: { accountId, credits: event.credits },
      });
      return;
  }
}

async function accountOf(
  { accounts, billings }: PaymentEventPorts,
  { accountId, customerId }: Payer,
): Promise<string | undefined> {
  const id = accountId ?? (customerId && (await billings.accountOf(customerId)));
  return id && isId("acct", id) ? (await accounts.get(id))?.id : undefined;
}

async function recordSubscription(
  ports: PaymentEventPorts,
  payments: PaymentProvider,
  accountId: string,
  event: EventOf<"subscription">,
): Promise<void> {
  const { id, payer } = event;
  const seen = { ...event.seen, plan: event.plan ?? "" };
  if (!event.plan && !isEnded(seen)) throw unknownPrice(id);
  const billing = await updateBilling(ports, accountId, (known) =>
    withSubscription(withCustomer(known, payer), id, seen),
  );
  // Checkout prevents it, but a subscription can also be made by hand. Only a person can refund one.
  if (liveSubscriptions(billing).length > 1)
    ports.log.error("second_subscription", { account_id: accountId });

  const kept = billing.subscriptions[id];
  if (!kept || kept.at !== seen.at) return;
  if (compare(seen, { ...kept, stage: Math.min(kept.stage, 2) }) !== 0) return;
  if (isDeepStrictEqual({ ...seen, stage: 0 }, { ...kept, stage: 0 })) return;
  // Two updates in one second, and nothing in them says which came last. Stripe knows.
  const now = await payments.subscription(id);
  if (now.type !== "subscription" || !now.plan) return;
  const current = { ...now.seen, plan: now.plan, at: seen.at, stage: kept.stage + 1 };
  await updateBilling(ports, accountId, (known) => withSubscription(known, id, current));
}

async function payInvoice(
  ports: PaymentEventPorts,
  accountId: string,
  event: EventOf<"invoice_paid">,
): Promise<void> {
  if (event.unknownPrice) throw unknownPrice(event.id);
  const creditsOf = (plan: string): number => Number(findPlan(ports.config, plan)?.credits) || 0;
  // An invoice may also hold prorations for the period before.
  const [line] = event.paid.toSorted(
    (a, b) => b.periodEnd - a.periodEnd || creditsOf(b.plan) - creditsOf(a.plan),
  );
  if (!line) return;
  const { plan, periodEnd } = line;
  // The invoice implies an active subscription. `at: 0` lets any event of the subscription replace
  // it.
  const active = { plan, status: "active", cancelsAtPeriodEnd: false, periodEnd };
  const implied = { ...active, at: 0, stage: periodEnd };
  await changeBilling(ports, accountId, (billing) => ({
    ...withSubscription(withCustomer(billing, event.payer), event.subscriptionId, implied),
    paidAt: Math.max(billing.paidAt, event.at),
  }));
  await settlePurchase(ports, event.id, {
    bought: { accountId, credits: creditsOf(plan), periodEnd },
  });
}

/** A refund names only its payment. That is a pack's, whose own event may still come, or an invoice's. */
async function reverse(
  ports: PaymentEventPorts,
  payments: PaymentProvider,
  { paymentId, facts }: EventOf<"reversal">,
): Promise<void> {
  if ((await settlePurchase(ports, paymentId, facts)).bought) return;
  const invoiceId = await payments.invoiceOf(paymentId);
  if (invoiceId) await settlePurchase(ports, invoiceId, facts);
}

async function settlePurchase(
  ports: PaymentEventPorts,
  id: string,
  facts: PurchaseFacts,
): Promise<Purchase> {
  const { purchases } = ports;
  const known = (await purchases.get(id)) ?? (await purchases.create(newPurchase(id)));
  const changed = await purchases.compareAndSwap(known, (current) => {
    const next = withFacts(current, facts);
    return JSON.stringify(next) === JSON.stringify(current) ? undefined : next;
  });
  const purchase = changed ?? known;
  const { bought, steps } = purchase;
  if (!bought) return purchase;

  const { accountId, periodEnd } = bought;
  if (periodEnd !== undefined) {
    const invoice = {
      credits: steps.at(-1) ?? 0,
      reversed: isReversed(purchase),
      sequence: steps.length,
    };
    await updateBilling(ports, accountId, (billing) =>
      withInvoice(billing, id, periodEnd, invoice),
    );
    return purchase;
  }
  for (const [index, worth] of steps.entries()) {
    const amount = worth - (steps[index - 1] ?? 0);
    const reason = amount < 0 ? `Refund or dispute of ${id}` : `Credit pack, ${id}`;
    if (amount !== 0)
      await grantCredits(ports, accountId, { source: `purchase:${id}:${index}`, amount, reason });
  }
  return purchase;
}

function withCustomer(billing: Billing, { customerId }: Payer): Billing {
  return { ...billing, customerId: billing.customerId ?? customerId ?? null };
}

function unknownPrice(id: string): Error {
  return new Error(`${id} has a price that no STRIPE_PRICE_ setting names.`);
}
