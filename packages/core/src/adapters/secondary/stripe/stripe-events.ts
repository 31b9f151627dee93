import type Stripe from "stripe";
import type { Payer, PaymentEvent } from "../../../ports/payment-provider.ts";

/** Plan ids by Stripe price id. */
type PlanByPrice = ReadonlyMap<string, string>;

const IGNORED: PaymentEvent = { type: "ignored" };

export function toPaymentEvent(event: Stripe.Event, plans: PlanByPrice): PaymentEvent {
  switch (event.type) {
    case "customer.subscription.created":
      return subscriptionEvent(event.data.object, plans, event.created, 1);
    case "customer.subscription.updated":
    case "customer.subscription.deleted":
      return subscriptionEvent(event.data.object, plans, event.created, 2);
    case "invoice.paid":
      return paidInvoice(event.data.object, plans);
    case "invoice.payment_failed": {
      const invoice = event.data.object;
      // When the first invoice or an upgrade's fails, nothing that the customer has is unpaid.
      if (invoice.billing_reason !== "subscription_cycle") return IGNORED;
      return { type: "invoice_failed", payer: payerOfInvoice(invoice), at: invoice.created };
    }
    case "checkout.session.completed":
    case "checkout.session.async_payment_succeeded":
      return paidPack(event.data.object);
    case "charge.refunded": {
      const { payment_intent, amount, amount_refunded } = event.data.object;
      const paymentId = idOf(payment_intent);
      return paymentId && amount > 0
        ? { type: "reversal", paymentId, facts: { refunded: amount_refunded / amount } }
        : IGNORED;
    }
    case "charge.dispute.created":
    case "charge.dispute.closed": {
      const { id, status, payment_intent } = event.data.object;
      const paymentId = idOf(payment_intent);
      const state = ["won", "warning_closed"].includes(status)
        ? "won"
        : status === "lost"
          ? "lost"
          : "open";
      return paymentId
        ? { type: "reversal", paymentId, facts: { disputes: { [id]: state } } }
        : IGNORED;
    }
    default:
      return IGNORED;
  }
}

export function subscriptionEvent(
  subscription: Stripe.Subscription,
  plans: PlanByPrice,
  at: number,
  stage: number,
): PaymentEvent {
  // The period is on the items, not on the subscription.
  const item = subscription.items.data.find(({ price }) => plans.has(price.id));
  return {
    type: "subscription",
    payer: {
      accountId: subscription.metadata?.account_id,
      customerId: idOf(subscription.customer),
    },
    id: subscription.id,
    plan: item && plans.get(item.price.id),
    seen: {
      status: subscription.status,
      cancelsAtPeriodEnd: Boolean(subscription.cancel_at_period_end || subscription.cancel_at),
      periodEnd: item?.current_period_end ? item.current_period_end * 1000 : null,
      at,
      stage,
    },
  };
}

function paidInvoice(invoice: Stripe.Invoice, plans: PlanByPrice): PaymentEvent {
  const subscriptionId = idOf(invoice.parent?.subscription_details?.subscription);
  if (!subscriptionId) return IGNORED;
  // A negative line gives back the unused part of an earlier plan.
  const lines = invoice.lines.data.filter(({ amount }) => !(amount < 0));
  const paid = lines.flatMap(({ pricing, period }) => {
    const plan = plans.get(idOf(pricing?.price_details?.price) ?? "");
    return plan ? [{ plan, periodEnd: period.end * 1000 }] : [];
  });
  const unknownPrice = lines.length > 0 && paid.length === 0;
  return {
    type: "invoice_paid",
    payer: payerOfInvoice(invoice),
    id: invoice.id,
    subscriptionId,
    at: invoice.created,
    paid,
    unknownPrice,
  };
}

function paidPack(session: Stripe.Checkout.Session): PaymentEvent {
  const credits = Number(session.metadata?.credits);
  // A delayed payment completes its checkout unpaid, and has an event of its own when it succeeds.
  if (
    session.mode !== "payment" ||
    session.payment_status === "unpaid" ||
    !(Number.isSafeInteger(credits) && credits > 0)
  )
    return IGNORED;
  const payer = { accountId: session.metadata?.account_id, customerId: idOf(session.customer) };
  return {
    type: "pack_paid",
    payer,
    paymentId: idOf(session.payment_intent) ?? session.id,
    credits,
  };
}

function payerOfInvoice({ parent, customer }: Stripe.Invoice): Payer {
  return {
    accountId: parent?.subscription_details?.metadata?.account_id,
    customerId: idOf(customer),
  };
}

export function idOf(reference: string | { id: string } | null | undefined): string | undefined {
  return typeof reference === "string" ? reference : reference?.id;
}
