// A test runs the type checker on this file, so a field that the SDK moves or renames fails here.
import type Stripe from "stripe";
import { DAY, type Some } from "./stripe-fixtures.ts";

type Invoice = Some<Stripe.Invoice> & { id: string };
type Line = Some<Stripe.InvoiceLineItem>;
type Session = Some<Stripe.Checkout.Session> & { id: string; all_lines: Some<Stripe.LineItem>[] };
type Collection = "customers" | "subscriptions" | "invoices" | "charges" | "disputes" | "checkouts";

interface Terms {
  plan: string;
  quantity: number;
  months: number;
  start: number;
  end: number;
}

const CENTS: Record<string, number> = { starter: 9900, professional: 34_900, agency: 79_900 };
let serial = 0;

export function addMonths(seconds: number, months: number): number {
  const date = new Date(seconds * 1000);
  const [year, month] = [date.getUTCFullYear(), date.getUTCMonth() + months];
  const lastDay = new Date(Date.UTC(year, month + 1, 0)).getUTCDate();
  return date.setUTCFullYear(year, month, Math.min(date.getUTCDate(), lastDay)) / 1000;
}

/**
 * One customer at the stand-in for Stripe. Each method does what Stripe would: it changes the objects
 * that the API serves, and adds to `events`. Those about a subscription act on the latest one.
 */
export class StripeCustomer {
  readonly events: { id: string; type: Stripe.Event.Type; [field: string]: unknown }[] = [];
  id: string;
  /** What our checkout notes on a sale. One that was made elsewhere has nothing. */
  metadata: Record<string, string>;
  livemode = false;
  currency = "usd";
  taxRate = 0;
  terms: Terms = { plan: "", quantity: 1, months: 1, start: 0, end: 0 };
  subscription: Some<Stripe.Subscription> & { id: string } = { id: "" };
  readonly #stripe: Record<Collection, Map<string, object>>;
  readonly #clock: { seconds: number };

  constructor(
    stripe: Record<Collection, Map<string, object>>,
    clock: { seconds: number },
    accountId: string,
  ) {
    this.#stripe = stripe;
    this.#clock = clock;
    this.id = `cus_${accountId}`;
    this.metadata = { account_id: accountId };
  }

  /** Starts a subscription, and gives its first invoice. */
  subscribe(plan: string, { quantity = 1, months = 1, trialDays = 0, pays = true } = {}): Invoice {
    const start = this.#clock.seconds;
    const end = trialDays ? start + trialDays * DAY : addMonths(start, months);
    this.terms = { plan, quantity, months, start, end };
    this.subscription = { id: `sub_${++serial}`, customer: this.id, metadata: this.metadata };
    this.#stripe.subscriptions.set(this.subscription.id, this.subscription);
    this.update({ status: trialDays ? "trialing" : "incomplete" }, "customer.subscription.created");
    const invoice = this.#invoice("subscription_create", [this.#line(trialDays ? 0 : 1)]);
    return pays ? this.pay(invoice, trialDays ? "trialing" : "active") : invoice;
  }

  /** Begins the next period now, and gives its invoice, which is not yet paid. */
  renew(changes: Partial<Terms> = {}): Invoice {
    const start = this.#clock.seconds;
    const terms = { ...this.terms, ...changes };
    this.terms = { ...terms, start, end: addMonths(start, terms.months) };
    this.update({ status: "active" });
    return this.#invoice("subscription_cycle", [this.#line(1)]);
  }

  /** Changes the plan or quantity within the period, and gives the invoice of the prorations. */
  change(changes: Partial<Terms>): Invoice {
    const { start, end, months } = this.terms;
    const now = this.#clock.seconds;
    const share = (end - now) / (end - start);
    const unused = this.#line(-share, now);
    this.terms = { ...this.terms, ...changes };
    // Another interval begins a new period.
    const restarts = this.terms.months !== months;
    if (restarts) Object.assign(this.terms, { start: now, end: addMonths(now, this.terms.months) });
    this.update({});
    const rest = restarts ? this.#line(1) : this.#line(share, now);
    return this.#invoice("subscription_update", [unused, rest]);
  }

  update(
    fields: Some<Stripe.Subscription>,
    type: Stripe.Event.Type = "customer.subscription.updated",
  ): void {
    const { quantity, start, end } = this.terms;
    const period = { current_period_start: start, current_period_end: end };
    const item: Some<Stripe.SubscriptionItem> = {
      price: { id: this.#price() },
      quantity,
      ...period,
    };
    this.emit(type, Object.assign(this.subscription, { items: { data: [item] } }, fields));
  }

  cancel(): void {
    const ended_at = this.#clock.seconds;
    this.update({ status: "canceled", ended_at }, "customer.subscription.deleted");
  }

  pay(invoice: Invoice, status: Stripe.Subscription.Status = "active"): Invoice {
    const amount_paid = Math.max(invoice.total ?? 0, 0);
    const status_transitions = { paid_at: this.#clock.seconds };
    const paid: Some<Stripe.Invoice> = { status: "paid", amount_paid, status_transitions };
    this.emit("invoice.paid", Object.assign(invoice, paid));
    this.#charge(`pi_${invoice.id}`, amount_paid);
    if (invoice.parent) this.#become(status);
    return invoice;
  }

  fail(invoice: Invoice, status: Stripe.Subscription.Status = "past_due"): Invoice {
    this.emit("invoice.payment_failed", invoice);
    this.#become(status);
    return invoice;
  }

  void(invoice: Invoice): void {
    this.emit("invoice.voided", Object.assign(invoice, { status: "void" }));
    this.#become("active");
  }

  /** A pack of 100 credits from our own checkout, unless `fields` say otherwise. */
  buyPack(fields: Partial<Session> = {}): Session {
    const id = `cs_pack_${++serial}`;
    const amount_tax = Math.round(10_900 * this.taxRate);
    const session: Session = {
      id,
      mode: "payment",
      status: "complete",
      payment_status: "paid",
      payment_intent: `pi_${id}`,
      customer: this.id,
      created: this.#clock.seconds,
      currency: this.currency,
      amount_total: 10_900 + amount_tax,
      total_details: { amount_tax },
      metadata: { ...this.metadata, pack: "large", credits: "100" },
      all_lines: [],
      ...fields,
    };
    this.#charge(String(session.payment_intent), session.amount_total ?? 0);
    return this.complete(session);
  }

  complete(session: Session): Session {
    this.#stripe.checkouts.set(session.id, session);
    this.emit("checkout.session.completed", session);
    return session;
  }

  /** An invoice that belongs to no subscription, as the Dashboard makes them. */
  invoiceFor(price: string, quantity: number): Invoice {
    const now = this.#clock.seconds;
    const line: Line = {
      amount: 10_900 * quantity,
      quantity,
      period: { start: now, end: now },
      pricing: { price_details: { price } },
      parent: { type: "invoice_item_details" },
    };
    return Object.assign(this.#invoice("manual", [line]), { parent: null });
  }

  /** `share` is all that has been refunded so far. */
  refund({ id }: { id: string }, share = 1): void {
    const charge: Some<Stripe.Charge> = this.#stripe.charges.get(`ch_pi_${id}`) ?? {};
    charge.amount_refunded = (charge.amount ?? 0) * share;
    this.emit("charge.refunded", charge);
  }

  dispute({ id }: { id: string }, status: Stripe.Dispute.Status): void {
    const dispute = { id: `dp_${id}`, charge: `ch_pi_${id}`, payment_intent: `pi_${id}`, status };
    const isNew = !this.#stripe.disputes.has(dispute.id);
    this.#stripe.disputes.set(dispute.id, dispute satisfies Some<Stripe.Dispute>);
    Object.assign(this.#stripe.charges.get(dispute.charge) ?? {}, { disputed: true });
    const closed = ["won", "lost", "warning_closed"].includes(status);
    const change = isNew ? "created" : "updated";
    this.emit(`charge.dispute.${closed ? "closed" : change}`, dispute);
  }

  emit(type: Stripe.Event.Type, object: object): void {
    const { livemode, id } = this;
    if (!this.#stripe.customers.has(id)) this.#stripe.customers.set(id, { id, livemode });
    const data = { object: structuredClone(object) };
    this.events.push({ id: `evt_${++serial}`, type, created: this.#clock.seconds, livemode, data });
  }

  #become(status: Stripe.Subscription.Status): void {
    const before = this.subscription.status;
    if (before !== status && before !== "canceled") this.update({ status });
  }

  #price(): string {
    return `price_${this.terms.plan}${this.terms.months === 12 ? "_yearly" : ""}`;
  }

  /** A share of the period's price. With `from`, it is a proration. */
  #line(share: number, from?: number): Line {
    const { plan, quantity, months, start, end } = this.terms;
    return {
      amount: Math.round((CENTS[plan] ?? 1000) * quantity * months * share),
      quantity,
      period: { start: from ?? start, end },
      pricing: { price_details: { price: this.#price() } },
      parent: {
        type: "subscription_item_details",
        subscription_item_details: { proration: from !== undefined },
      },
    };
  }

  #invoice(billing_reason: Stripe.Invoice.BillingReason, data: Line[]): Invoice {
    const subtotal = data.reduce((sum, { amount = 0 }) => sum + amount, 0);
    const tax = Math.round(subtotal * this.taxRate);
    const { id: subscription, metadata } = this.subscription;
    const invoice: Invoice = {
      id: `in_${++serial}`,
      status: "open",
      customer: this.id,
      created: this.#clock.seconds,
      billing_reason,
      currency: this.currency,
      total: subtotal + tax,
      total_taxes: [{ amount: tax }],
      parent: { subscription_details: { subscription, metadata } },
      lines: { data, has_more: false },
    };
    this.#stripe.invoices.set(invoice.id, invoice);
    return invoice;
  }

  #charge(payment_intent: string, amount: number): void {
    const id = `ch_${payment_intent}`;
    const charge = { id, customer: this.id, payment_intent, amount, amount_refunded: 0 };
    this.#stripe.charges.set(id, charge satisfies Some<Stripe.Charge>);
  }
}
