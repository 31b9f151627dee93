import { findPlan } from "../../domain/plan/plan.ts";
import {
  type Billing,
  liveSubscriptions,
  withCustomer,
  withFailure,
  withSubscription,
} from "../../domain/subscription/billing.ts";
import { endOf, type Invoice } from "../../domain/subscription/invoice.ts";
import {
  compare,
  isEnded,
  STAGE,
  type Subscription,
} from "../../domain/subscription/subscription.ts";
import type { Payer, PaymentEvent } from "../../ports/payment-provider.ts";
import { ApiError } from "../../shared/api-error.ts";
import { fingerprint, isId } from "../../shared/ids.ts";
import { errorFields } from "../../shared/log.ts";
import { updateBilling } from "../accounts/update-billing.ts";
import { findPayer } from "./find-payer.ts";
import { type PaymentPorts, requireSameMode } from "./payment-ports.ts";
import { settlePurchase } from "./settle-purchase.ts";

type EventOf<Type> = Extract<PaymentEvent, { type: Type }>;

/** Checks a webhook's signature and applies its event. A failure is logged for the alarm. */
export async function receivePaymentEvent(
  ports: PaymentPorts,
  body: Uint8Array,
  signature: string,
): Promise<void> {
  const { payments, log } = ports;
  let eventId: string | undefined;
  try {
    const { id, mode, read } = await payments.readEvent(body, signature);
    eventId = id;
    if (mode === payments.mode) {
      for (const event of await read()) await applyPaymentEvent(ports, event);
      return;
    }
    const detail = `The event is of ${mode} mode, and STRIPE_SECRET_KEY of ${payments.mode} mode.`;
    // Real money must come again once the key is right. A test purchase never counts on a live stage.
    if (mode === "live") throw new Error(detail);
    log.error("stripe_event_failed", { event_id: id, detail });
  } catch (error) {
    // Anyone can send a bad signature, and must not be able to raise an alarm with it.
    if (eventId || !(error instanceof ApiError))
      log.error("stripe_event_failed", { event_id: eventId, ...errorFields(error) });
    throw error;
  }
}

/** Safe to repeat, at once and in any order. If it rejects, Stripe sends the event again. */
export function applyPaymentEvent(ports: PaymentPorts, event: PaymentEvent): Promise<void> {
  switch (event.type) {
    case "subscription":
      return recordSubscription(ports, event);
    case "paid":
      return recordPayment(ports, event);
    case "invoice_failed":
      return recordFailure(ports, event);
    case "reversal":
      return reverse(ports, event);
  }
}

/** Merges a fact into the account's record, with the customer and the mode that it came from. */
async function record(
  ports: PaymentPorts,
  accountId: string,
  { customerId, accountId: noted }: Payer,
  merge: (billing: Billing) => Billing,
): Promise<Billing> {
  if (customerId) await ports.billings.link(customerId, accountId);
  // A customer that another account has is never this one's, or its portal would open here.
  const ours = customerId && (await ports.billings.accountOf(customerId)) === accountId;
  return updateBilling(ports, accountId, (known) => {
    const billing = { ...requireSameMode(ports, known), mode: ports.payments.mode };
    return merge(ours ? withCustomer(billing, customerId, noted === accountId) : billing);
  });
}

async function recordSubscription(
  ports: PaymentPorts,
  event: EventOf<"subscription">,
): Promise<void> {
  const { id, payer, plan } = event;
  const seen = { ...event.seen, plan: plan ?? "" };
  // Our own subscription may end on a price that has since been dropped from the settings.
  const endsOurs = isEnded(seen) && (await isKnown(ports, payer));
  const accountId = await findPayer(ports, id, payer, plan !== undefined || endsOurs);
  if (!accountId) return;
  const billing = await record(ports, accountId, payer, (known) =>
    withSubscription(known, id, seen),
  );
  // Checkout prevents it, but a subscription can also be made by hand. Only a person can refund one.
  if (liveSubscriptions(billing).length > 1)
    ports.log.error("second_subscription", { account_id: accountId });

  const kept = billing.subscriptions[id];
  if (!kept || kept.at !== seen.at || seen.stage < STAGE.updated || kept.stage < STAGE.updated)
    return;
  if (compare({ ...seen, stage: 0 }, { ...kept, stage: 0 }) !== 0) return;
  if (stateOf(seen) === stateOf(kept)) return;
  // Two updates in one second, and nothing in them says which came last. Stripe knows.
  const now = await ports.payments.subscription(id, seen.at);
  if (!now.plan) return;
  const current = { ...now.seen, plan: now.plan, stage: kept.stage + 1 };
  await updateBilling(ports, accountId, (known) => withSubscription(known, id, current));
}

function stateOf(subscription: Subscription): string {
  const { plan, status, cancelsAtPeriodEnd, periodEnd, paused = false } = subscription;
  return fingerprint([plan, status, cancelsAtPeriodEnd, periodEnd, paused]);
}

async function isKnown({ billings }: PaymentPorts, payer: Payer): Promise<boolean> {
  const { accountId, subscriptionId = "" } = payer;
  const owner = (await billings.accountOf(subscriptionId)) ?? accountId;
  return owner !== undefined && isId("acct", owner);
}

async function recordPayment(ports: PaymentPorts, event: EventOf<"paid">): Promise<void> {
  const { id, payer, credits, money } = event;
  const accountId = await findPayer(ports, id, payer, event.lines.length > 0 || credits > 0);
  if (!accountId) return;
  const invoice = invoiceOf(ports, event);
  await record(ports, accountId, payer, (known) =>
    invoice ? withImpliedSubscription(known, invoice, payer) : known,
  );
  const isNew = !(await ports.purchases.get(id))?.bought;
  await settlePurchase(ports, id, { bought: { accountId, credits, invoice, money } });
  // Stripe has nothing to send again, but the customer has paid for time that they did not have.
  if (isNew && invoice && money?.amount && isTooLate(invoice)) {
    const detail = `${id} was paid after its period had ended. Refund it, or grant credits.`;
    ports.log.error("stripe_event_failed", { account_id: accountId, detail });
  }
}

function invoiceOf({ config }: PaymentPorts, event: EventOf<"paid">): Invoice | undefined {
  const { payer, createdAt, paidAt } = event;
  if (!payer.subscriptionId || event.lines.length === 0) return undefined;
  const lines = event.lines.map(({ quantity, ...line }) => ({
    ...line,
    credits: (Number(findPlan(config, line.plan)?.credits) || 0) * quantity,
  }));
  const prorated = config.billing.upgrades === "prorated";
  return { subscriptionId: payer.subscriptionId, createdAt, paidAt, lines, prorated };
}

function isTooLate(invoice: Invoice): boolean {
  return invoice.lines.some(({ type }) => type === "period") && invoice.paidAt >= endOf(invoice);
}

/** A paid invoice implies an active subscription. `at: 0` lets any event of the subscription replace it. */
function withImpliedSubscription(billing: Billing, invoice: Invoice, payer: Payer): Billing {
  const [line] = invoice.lines.toSorted(
    (a, b) => Number(a.type === "unused") - Number(b.type === "unused") || b.endsAt - a.endsAt,
  );
  if (!line) return billing;
  return withSubscription(billing, invoice.subscriptionId, {
    plan: line.plan,
    status: "active",
    cancelsAtPeriodEnd: false,
    periodEnd: line.endsAt,
    customerId: payer.customerId,
    at: 0,
    stage: invoice.createdAt,
  });
}

async function recordFailure(ports: PaymentPorts, event: EventOf<"invoice_failed">): Promise<void> {
  const { id, payer, periodEnd, at, voided } = event;
  const { subscriptionId } = payer;
  const accountId = await findPayer(ports, id, payer, true);
  if (!accountId || !subscriptionId) return;
  const failure = { subscriptionId, periodEnd, at, voided };
  await record(ports, accountId, payer, (billing) => withFailure(billing, id, failure));
}

/** A refund names only its payment. That is a pack's, whose own event may still come, or an invoice's. */
async function reverse(
  ports: PaymentPorts,
  { paymentId, facts }: EventOf<"reversal">,
): Promise<void> {
  if ((await settlePurchase(ports, paymentId, facts)).bought) return;
  const invoiceId = await ports.payments.invoiceOf(paymentId);
  if (invoiceId) await settlePurchase(ports, invoiceId, facts);
}
