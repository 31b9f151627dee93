import type { Versioned } from "../../shared/versioned.ts";
import type { SubscriptionSummary } from "../account/account.ts";
import type { Config } from "../config.ts";
import { findPlan } from "../plan/plan.ts";

// Events come twice, late and in any order. So each rule here is a merge whose result depends only on
// which events have been seen, and the account is then brought in line with the result.

/** All that is known of an account's dealings with Stripe. */
export interface Billing extends Versioned {
  accountId: string;
  /** Goes up with each change, so that the account keeps the latest of several results. */
  sequence: number;
  customerId: string | null;
  /** Checkout pages for a subscription that may still be open, oldest first. */
  checkouts: string[];
  subscriptions: Record<string, Subscription>;
  /** The latest period that was paid for, by invoice id. */
  period: { endsAt: number; invoices: Record<string, PaidInvoice> } | null;
  /** When the latest invoice that was paid, and the latest that failed, were made. */
  paidAt: number;
  failedAt: number;
}

export interface Subscription {
  plan: string;
  status: string;
  cancelsAtPeriodEnd: boolean;
  periodEnd: number | null;
  /**
   * The event's time in seconds. `stage` orders events of the same second: created, then updated.
   */
  at: number;
  stage: number;
}

interface PaidInvoice {
  /** What is left of its credits after refunds. */
  credits: number;
  reversed: boolean;
  /** How often its purchase has changed in worth. A higher one replaces a lower. */
  sequence: number;
}

export function newBilling(accountId: string): Omit<Billing, "revision"> {
  return {
    accountId,
    sequence: 0,
    customerId: null,
    checkouts: [],
    subscriptions: {},
    period: null,
    paidAt: 0,
    failedAt: 0,
  };
}

export function isEnded({ status }: Subscription): boolean {
  return status === "canceled" || status === "incomplete_expired";
}

function hasPlan({ status }: Subscription): boolean {
  return status === "active" || status === "trialing" || status === "past_due";
}

/** Above zero if `a` is the newer state. Zero if the two do not say which is. */
export function compare(a: Subscription, b: Subscription): number {
  // Stripe never revives an ended subscription, nor makes one incomplete again.
  const maturity = (one: Subscription): number =>
    isEnded(one) ? 2 : Number(one.status !== "incomplete");
  return maturity(a) - maturity(b) || a.at - b.at || a.stage - b.stage;
}

export function withSubscription(billing: Billing, id: string, seen: Subscription): Billing {
  const known = billing.subscriptions[id];
  if (known && compare(seen, known) <= 0) return billing;
  return { ...billing, subscriptions: { ...billing.subscriptions, [id]: seen } };
}

export function withInvoice(
  billing: Billing,
  id: string,
  endsAt: number,
  invoice: PaidInvoice,
): Billing {
  if (endsAt < (billing.period?.endsAt ?? 0)) return billing;
  const invoices = endsAt === billing.period?.endsAt ? billing.period.invoices : {};
  if ((invoices[id]?.sequence ?? -1) >= invoice.sequence) return billing;
  return { ...billing, period: { endsAt, invoices: { ...invoices, [id]: invoice } } };
}

/** An upgrade's invoice tops the month up to the new plan. It does not add a second month's worth. */
export function allowanceOf(period: NonNullable<Billing["period"]>): number {
  return Math.max(...Object.values(period.invoices).map(({ credits }) => credits));
}

export function summaryOf(billing: Billing, config: Config): SubscriptionSummary | undefined {
  const worth = ({ plan }: Subscription): number => findPlan(config, plan)?.priceUsd ?? 0;
  const [best] = Object.values(billing.subscriptions).sort(
    (a, b) =>
      Number(hasPlan(b)) - Number(hasPlan(a)) ||
      (hasPlan(a) ? worth(b) - worth(a) : 0) ||
      b.at - a.at,
  );
  if (!best) return undefined;
  const takenBack =
    billing.period !== null &&
    Object.values(billing.period.invoices).every(({ reversed }) => reversed);
  return {
    sequence: billing.sequence,
    plan: hasPlan(best) ? best.plan : null,
    status: best.status,
    unpaid:
      !isEnded(best) &&
      (best.status === "past_due" || billing.failedAt > billing.paidAt || takenBack),
    cancelsAtPeriodEnd: best.cancelsAtPeriodEnd,
    periodEnd: best.periodEnd,
  };
}

export function liveSubscriptions({ subscriptions }: Billing): string[] {
  return Object.entries(subscriptions).flatMap(([id, one]) => (isEnded(one) ? [] : id));
}
