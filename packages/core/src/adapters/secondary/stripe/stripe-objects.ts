import type Stripe from "stripe";
import type { DisputeState, Money } from "../../../domain/subscription/purchase.ts";
import type { Payer, PaymentEvent } from "../../../ports/payment-provider.ts";
import { all, idOf } from "./stripe-client.ts";
import { minorUnits, type PriceList } from "./stripe-prices.ts";

// What each of Stripe's objects means here, whether it came in an event or was fetched.

export interface Source {
  stripe: Stripe;
  prices: PriceList;
  live: boolean;
}

type EventOf<Type> = Extract<PaymentEvent, { type: Type }>;

export function subscriptionEvent(
  { prices }: Source,
  subscription: Stripe.Subscription,
  at: number,
  stage: number,
): EventOf<"subscription"> {
  const { id, status, cancel_at, ended_at } = subscription;
  const customerId = idOf(subscription.customer);
  // The period is on the items, not on the subscription.
  const item = subscription.items.data.find(({ price }) => prices.plans.has(price.id));
  return {
    type: "subscription",
    payer: { accountId: subscription.metadata?.account_id, customerId, subscriptionId: id },
    id,
    plan: item && prices.plans.get(item.price.id),
    seen: {
      status,
      cancelsAtPeriodEnd: Boolean(subscription.cancel_at_period_end || cancel_at),
      cancelAt: milliseconds(cancel_at),
      startedAt: milliseconds(subscription.start_date),
      endedAt: milliseconds(ended_at),
      paused: Boolean(subscription.pause_collection),
      periodEnd: milliseconds(item?.current_period_end) ?? null,
      customerId,
      at,
      stage,
    },
  };
}

/** `at` is when it was paid, in seconds, unless it says so itself. */
export async function paidInvoice(
  source: Source,
  invoice: Stripe.Invoice,
  at: number,
): Promise<PaymentEvent[]> {
  const { stripe, prices } = source;
  const items = await linesOf(source, invoice);
  const lines = planLines(prices, invoice, items);
  const sold = items.filter(({ amount }) => !(amount < 0));
  const credits = packCredits(prices, sold, priceOf);
  const paidAt = (invoice.status_transitions?.paid_at ?? at) * 1000;
  const tax = (invoice.total_taxes ?? []).reduce((sum, { amount }) => sum + amount, 0);
  // A customer's credit balance may have paid a part of the total, and so of the tax.
  const taxPaid = invoice.total > 0 ? (tax * invoice.amount_paid) / invoice.total : 0;
  const money = moneyOf(source, invoice.currency, invoice.amount_paid, taxPaid, paidAt);
  const paid = { type: "paid" as const, createdAt: invoice.created * 1000, paidAt, credits, money };

  const payer = payerOf(invoice);
  if (payer.subscriptionId) {
    // An invoice of one-off items alone, such as a set-up fee, says nothing of the plan's price.
    const billsPlan = sold.some(({ parent }) => parent?.type !== "invoice_item_details");
    const buysPlan = lines.some(({ type }) => type !== "unused");
    if (billsPlan && !buysPlan) return [{ ...paid, payer, id: invoice.id, lines: [], credits: 0 }];
    return lines.length > 0 || credits > 0 ? [{ ...paid, payer, id: invoice.id, lines }] : [];
  }
  // Our own checkout's event says what its pack was worth when it was sold.
  if (credits === 0 || invoice.metadata?.pack) return [];
  // A pack's checkout may make an invoice too. Both take their payment's id, and so count once.
  const payments = await stripe.invoicePayments.list({ invoice: invoice.id, status: "paid" });
  const paymentId = idOf(payments.data[0]?.payment.payment_intent);
  return [{ ...paid, payer: { ...payer, paymentId }, id: paymentId ?? invoice.id, lines: [] }];
}

export async function unpaidInvoice(
  source: Source,
  invoice: Stripe.Invoice,
  at: number,
  voided: boolean,
): Promise<PaymentEvent[]> {
  // When an upgrade's invoice fails, nothing that the customer has is unpaid.
  const { id, billing_reason } = invoice;
  if (billing_reason !== "subscription_cycle" && billing_reason !== "subscription_create")
    return [];
  const lines = planLines(source.prices, invoice, await linesOf(source, invoice));
  if (lines.length === 0) return [];
  const periodEnd = Math.max(...lines.map(({ endsAt }) => endsAt));
  return [{ type: "invoice_failed", payer: payerOf(invoice), id, periodEnd, at, voided }];
}

/** An invoice holds only the first page of its lines. */
async function linesOf(
  { stripe }: Source,
  { id, lines }: Stripe.Invoice,
): Promise<Stripe.InvoiceLineItem[]> {
  return lines.has_more ? all(stripe.invoices.listLineItems(id, { limit: 100 })) : lines.data;
}

function planLines(
  prices: PriceList,
  invoice: Stripe.Invoice,
  items: Stripe.InvoiceLineItem[],
): EventOf<"paid">["lines"] {
  const isChange =
    invoice.billing_reason === "subscription_update" && items.some(({ amount }) => amount < 0);
  return items.flatMap((item) => {
    const { amount, parent, period, quantity } = item;
    const plan = prices.plans.get(priceOf(item) ?? "");
    if (!plan) return [];
    const details = parent?.subscription_item_details ?? parent?.invoice_item_details;
    const isProration = details?.proration ?? isChange;
    const isUnused = amount < 0 || Boolean(details?.proration_details?.credited_items);
    return {
      type: isUnused ? "unused" : isProration ? "remainder" : "period",
      plan,
      quantity: quantity ?? 1,
      startsAt: milliseconds(period.start),
      endsAt: period.end * 1000,
    };
  });
}

function priceOf({ pricing }: Stripe.InvoiceLineItem): string | undefined {
  return idOf(pricing?.price_details?.price);
}

function packCredits<Item extends { quantity: number | null }>(
  prices: PriceList,
  items: Item[],
  price: (item: Item) => string | undefined,
): number {
  return items.reduce(
    (sum, item) => sum + (prices.packCredits.get(price(item) ?? "") ?? 0) * (item.quantity ?? 1),
    0,
  );
}

function payerOf({ parent, customer, metadata }: Stripe.Invoice): Payer {
  const details = parent?.subscription_details;
  return {
    accountId: (details ? details.metadata : metadata)?.account_id,
    customerId: idOf(customer),
    subscriptionId: idOf(details?.subscription),
  };
}

/** A checkout of one payment, which is a pack's if it is ours. */
export async function paidCheckout(
  source: Source,
  session: Stripe.Checkout.Session,
  at: number,
): Promise<PaymentEvent[]> {
  // A delayed payment completes its checkout unpaid, and has an event of its own when it succeeds.
  if (session.mode !== "payment" || session.payment_status === "unpaid") return [];
  const credits = await creditsOf(source, session);
  if (credits === 0) return [];
  const paymentId = idOf(session.payment_intent);
  const payer = {
    accountId: session.metadata?.account_id,
    reference: session.client_reference_id ?? undefined,
    customerId: idOf(session.customer),
  };
  const { currency, amount_total, total_details } = session;
  const paidAt = at * 1000;
  const money = moneyOf(source, currency, amount_total, total_details?.amount_tax ?? 0, paidAt);
  // A pack that a promotion code made free has no payment.
  const id = paymentId ?? idOf(session.invoice) ?? session.id;
  return [{ type: "paid", payer, id, createdAt: paidAt, paidAt, lines: [], credits, money }];
}

async function creditsOf(
  { stripe, prices }: Source,
  { id, metadata }: Stripe.Checkout.Session,
): Promise<number> {
  const noted = Number(metadata?.credits);
  if (metadata?.account_id && Number.isSafeInteger(noted) && noted > 0) return noted;
  if (prices.packCredits.size === 0) return 0;
  const items = await all(stripe.checkout.sessions.listLineItems(id, { limit: 100 }));
  return packCredits(prices, items, ({ price }) => price?.id);
}

export function refundOf(charge: Stripe.Charge): PaymentEvent[] {
  const { amount, amount_refunded } = charge;
  const paymentId = idOf(charge.payment_intent);
  if (!paymentId || !(amount_refunded > 0 && amount > 0)) return [];
  return [{ type: "reversal", paymentId, facts: { refunded: amount_refunded / amount } }];
}

export function disputeOf({ id, status, payment_intent }: Stripe.Dispute): PaymentEvent[] {
  const paymentId = idOf(payment_intent);
  // An inquiry is only a question from the bank, and takes no money.
  const isInquiry = status === "warning_needs_response" || status === "warning_under_review";
  if (!paymentId || isInquiry) return [];
  const state = DISPUTE_ENDINGS[status] ?? "open";
  return [{ type: "reversal", paymentId, facts: { disputes: { [id]: state } } }];
}

const DISPUTE_ENDINGS: Record<string, DisputeState> = {
  won: "won",
  lost: "lost",
  warning_closed: "dropped",
  prevented: "dropped",
};

function moneyOf(
  { live }: Source,
  currency: string | null,
  amount: number | null,
  tax: number,
  paidAt: number,
): Money | undefined {
  if (!currency || !amount) return undefined;
  const units = minorUnits(currency);
  return { paidAt, currency, amount: amount / units, tax: tax / units, live };
}

function milliseconds(seconds: number | null | undefined): number | undefined {
  return seconds ? seconds * 1000 : undefined;
}
