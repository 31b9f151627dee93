// A test runs the type checker on this file, so a field that the SDK moves or renames fails here.
import type Stripe from "stripe";

export type Some<T> = T extends (infer Item)[]
  ? Some<Item>[]
  : T extends object
    ? { [K in keyof T]?: Some<T[K]> }
    : T;

export type Fixture = Some<Stripe.Event>;

export const DAY = 86_400;
let serial = 0;

/** The events of one account's subscription and purchases. Times are seconds since 1970. */
export function eventsFor(account_id: string, start: number, name = "a") {
  const customer = `cus_${account_id}`;
  const subscriptionId = `sub_${name}_${account_id}`;
  const own = (id: string) => `${id}_${account_id}`;
  const envelope = (at: number) => ({
    id: `evt_${++serial}`,
    object: "event" as const,
    created: start + at,
  });
  const periodEnd = (month: number) => start + month * 30 * DAY;

  function subscription(
    plan: string,
    status: Stripe.Subscription.Status,
    month = 1,
  ): Some<Stripe.Subscription> {
    const item: Some<Stripe.SubscriptionItem> = {
      price: { id: `price_${plan}` },
      current_period_end: periodEnd(month),
    };
    return {
      id: subscriptionId,
      customer,
      status,
      metadata: { account_id },
      cancel_at_period_end: false,
      items: { data: [item] },
    };
  }

  function line(plan: string, amount: number, month: number): Some<Stripe.InvoiceLineItem> {
    return {
      amount,
      period: { end: periodEnd(month) },
      pricing: { price_details: { price: `price_${plan}` } },
    };
  }

  function invoice(
    id: string,
    at: number,
    billing_reason: Stripe.Invoice.BillingReason,
    data: Some<Stripe.InvoiceLineItem>[],
  ): Some<Stripe.Invoice> {
    const parent = {
      subscription_details: { subscription: subscriptionId, metadata: { account_id } },
    };
    return { id: own(id), customer, created: start + at, billing_reason, parent, lines: { data } };
  }

  function pack(
    id: string,
    payment_status: Stripe.Checkout.Session.PaymentStatus,
  ): Some<Stripe.Checkout.Session> {
    return {
      id: own(`cs_${id}`),
      mode: "payment",
      customer,
      payment_status,
      payment_intent: own(id),
      metadata: { account_id, credits: "100" },
    };
  }

  const dispute = (payment: string, status: Stripe.Dispute.Status): Some<Stripe.Dispute> => ({
    id: own("dp"),
    payment_intent: own(payment),
    status,
  });

  return {
    subscription,
    created: (at: number, ...state: Parameters<typeof subscription>): Fixture => ({
      ...envelope(at),
      type: "customer.subscription.created",
      data: { object: subscription(...state) },
    }),
    updated: (at: number, ...state: Parameters<typeof subscription>): Fixture => ({
      ...envelope(at),
      type: "customer.subscription.updated",
      data: { object: subscription(...state) },
    }),
    deleted: (at: number, plan: string): Fixture => ({
      ...envelope(at),
      type: "customer.subscription.deleted",
      data: { object: subscription(plan, "canceled") },
    }),
    paid: (at: number, id: string, plan: string, month = 1): Fixture => ({
      ...envelope(at),
      type: "invoice.paid",
      data: {
        object: invoice(id, at, month === 1 ? "subscription_create" : "subscription_cycle", [
          line(plan, 9900, month),
        ]),
      },
    }),
    prorated: (at: number, id: string, from: string, to: string, month = 1): Fixture => ({
      ...envelope(at),
      type: "invoice.paid",
      data: {
        object: invoice(id, at, "subscription_update", [
          line(from, -5000, month),
          line(to, 17_000, month),
        ]),
      },
    }),
    failed: (at: number, id: string, plan: string, month: number): Fixture => ({
      ...envelope(at),
      type: "invoice.payment_failed",
      data: { object: invoice(id, at, "subscription_cycle", [line(plan, 9900, month)]) },
    }),
    packCompleted: (id: string, status: "paid" | "unpaid"): Fixture => ({
      ...envelope(0),
      type: "checkout.session.completed",
      data: { object: pack(id, status) },
    }),
    packPaidLater: (id: string): Fixture => ({
      ...envelope(1),
      type: "checkout.session.async_payment_succeeded",
      data: { object: pack(id, "paid") },
    }),
    packFailed: (id: string): Fixture => ({
      ...envelope(1),
      type: "checkout.session.async_payment_failed",
      data: { object: pack(id, "unpaid") },
    }),
    refunded: (payment: string, percent: number): Fixture => ({
      ...envelope(2),
      type: "charge.refunded",
      data: {
        object: { payment_intent: own(payment), amount: 10_000, amount_refunded: percent * 100 },
      },
    }),
    disputed: (payment: string): Fixture => ({
      ...envelope(3),
      type: "charge.dispute.created",
      data: { object: dispute(payment, "needs_response") },
    }),
    disputeClosed: (payment: string, status: "won" | "lost"): Fixture => ({
      ...envelope(4),
      type: "charge.dispute.closed",
      data: { object: dispute(payment, status) },
    }),
  };
}
