import type Stripe from "stripe";
import { STAGE } from "../../../domain/subscription/subscription.ts";
import { CustomerGone, type PaymentEvent } from "../../../ports/payment-provider.ts";
import { all, idOf } from "./stripe-client.ts";
import {
  disputeOf,
  paidCheckout,
  paidInvoice,
  refundOf,
  type Source,
  subscriptionEvent,
  unpaidInvoice,
} from "./stripe-objects.ts";

/** Without one of these, a payment or its reversal can be missed. */
export const REQUIRED_EVENTS = [
  "customer.subscription.created",
  "customer.subscription.updated",
  "customer.subscription.deleted",
  "invoice.paid",
  "invoice.payment_failed",
  "checkout.session.completed",
  "checkout.session.async_payment_succeeded",
  "charge.refunded",
  "charge.dispute.created",
  "charge.dispute.closed",
] as const satisfies Stripe.Event.Type[];

/** These tell sooner what a later event would also tell. */
export const OPTIONAL_EVENTS = [
  "invoice.voided",
  "charge.dispute.updated",
] as const satisfies Stripe.Event.Type[];

/**
 * An event has the shape of its endpoint's API version. Invoices and subscriptions changed theirs in
 * 2025, so one that has the older shape is fetched anew, in the SDK's version.
 */
export async function readEvent(source: Source, event: Stripe.Event): Promise<PaymentEvent[]> {
  const { stripe } = source;
  const at = event.created;
  const current = async (invoice: Stripe.Invoice): Promise<Stripe.Invoice> =>
    invoice.parent === undefined ? stripe.invoices.retrieve(invoice.id) : invoice;

  switch (event.type) {
    case "customer.subscription.created":
    case "customer.subscription.updated":
    case "customer.subscription.deleted": {
      const sent = event.data.object;
      const isOlder = "current_period_end" in sent && !sent.items.data[0]?.current_period_end;
      if (isOlder) return [await fetchSubscription(source, sent.id, at)];
      const stage = event.type === "customer.subscription.created" ? STAGE.created : STAGE.updated;
      return [subscriptionEvent(source, sent, at, stage)];
    }
    case "invoice.paid":
      return paidInvoice(source, await current(event.data.object), at);
    case "invoice.payment_failed":
    case "invoice.voided": {
      const voided = event.type === "invoice.voided";
      return unpaidInvoice(source, await current(event.data.object), at, voided);
    }
    case "checkout.session.completed":
    case "checkout.session.async_payment_succeeded": {
      const session = event.data.object;
      if (session.mode === "subscription") return subscriptionSoldElsewhere(source, session, at);
      return paidCheckout(source, session, at);
    }
    case "charge.refunded":
      return refundOf(event.data.object);
    case "charge.dispute.created":
    case "charge.dispute.updated":
    case "charge.dispute.closed":
      return disputeOf(event.data.object);
    default:
      return [];
  }
}

export async function fetchSubscription(
  source: Source,
  id: string,
  at: number,
): Promise<Extract<PaymentEvent, { type: "subscription" }>> {
  const subscription = await source.stripe.subscriptions.retrieve(id);
  return subscriptionEvent(source, subscription, at, STAGE.fetched);
}

/** A Payment Link's subscription and invoices name no account. Only its checkout does. */
async function subscriptionSoldElsewhere(
  source: Source,
  session: Stripe.Checkout.Session,
  at: number,
): Promise<PaymentEvent[]> {
  const id = idOf(session.subscription);
  const reference = session.client_reference_id;
  if (!id || !reference || session.metadata?.account_id === reference) return [];
  const event = await fetchSubscription(source, id, at);
  return [{ ...event, payer: { ...event.payer, reference } }];
}

/** What a customer's events since `since` would have said. Its subscriptions are taken to be as of `at`. */
export async function readHistory(
  source: Source,
  customer: string,
  since: number,
  at: number,
): Promise<PaymentEvent[]> {
  const { stripe } = source;
  if ((await stripe.customers.retrieve(customer)).deleted) throw new CustomerGone(false);
  const recent = { customer, created: { gte: Math.floor(since / 1000) }, limit: 100 };
  const events: PaymentEvent[] = [];

  // Reversals go first, so that a refunded payment gives no credits even for a moment.
  for (const charge of await all(stripe.charges.list(recent))) {
    const disputes = charge.disputed ? await all(stripe.disputes.list({ charge: charge.id })) : [];
    events.push(...refundOf(charge), ...disputes.flatMap(disputeOf));
  }
  for (const one of await all(stripe.subscriptions.list({ customer, status: "all", limit: 100 })))
    events.push(subscriptionEvent(source, one, at, STAGE.fetched));
  for (const invoice of await all(stripe.invoices.list(recent))) {
    const { status, created } = invoice;
    if (status === "paid") events.push(...(await paidInvoice(source, invoice, created)));
    if (status === "void") events.push(...(await unpaidInvoice(source, invoice, created, true)));
  }
  for (const session of await all(stripe.checkout.sessions.list({ ...recent, status: "complete" })))
    events.push(...(await paidCheckout(source, session, session.created)));
  return events;
}
