import { DAY_MS } from "../../shared/time.ts";
import type { Config } from "../config.ts";
import type { AllowedMonth } from "../credits/grant.ts";
import { findPlan } from "../plan/plan.ts";
import type { Billing } from "./billing.ts";
import { MAX_GRACE_DAYS } from "./billing-options.ts";
import { monthsOf, type PaidPeriod, periodsOf, timeAtStripe } from "./periods.ts";
import { isCollecting, isEnded, isLive, type Subscription } from "./subscription.ts";

/** What one subscription gives at one moment. */
export interface Entitlement {
  subscription: Subscription;
  /** The plan that is paid for. Failing that, the one that Stripe is trying to collect for. */
  plan: string | null;
  /** A paid period covers the present, or its grace does. */
  covered: boolean;
  /** The last payment failed, or was taken back. */
  unpaid: boolean;
  /** The end of the latest period that was paid for, if any was. */
  paidThrough: number | undefined;
  /** Set while the period is over and the grace is not. */
  graceEndsAt: number | undefined;
  months: AllowedMonth[];
  /** The later moments at which this changes with no news. */
  changes: number[];
}

export function entitlementsOf(billing: Billing, config: Config, now: number): Entitlement[] {
  return Object.entries(billing.subscriptions).map(([id, subscription]) => {
    const invoices = Object.values(billing.invoices).filter((one) => one.subscriptionId === id);
    const today = timeAtStripe(invoices, now);
    const periods = periodsOf(invoices);
    const begun = periods.filter(({ startsAt }) => startsAt <= today);
    const current = begun.at(-1);
    const paidThrough = current?.endsAt ?? 0;

    const failed = renewalFailed(billing, id, subscription, paidThrough);
    const reversed = current?.lines.every(({ invoice }) => invoice.kept === 0) ?? false;
    const graceMs = config.billing.graceDays * DAY_MS;
    const graced = current && !failed && !reversed && renews(subscription, paidThrough);
    const until = paidThrough + (graced ? graceMs : 0);

    const inForce = current && !failed && today < until;
    const paidPlan = inForce ? planPaidFor(current, subscription, config) : undefined;
    const awaitedUntil = (subscription.periodEnd ?? Number.POSITIVE_INFINITY) + graceMs;
    const awaited = isCollecting(subscription) && today < awaitedUntil;

    const months = begun.flatMap((period) =>
      allowedMonths(id, period, subscription, today, period === current ? until : undefined),
    );
    const changes = [
      until,
      awaitedUntil,
      ...periods.map(({ startsAt }) => startsAt),
      ...(current ? monthsOf(current) : []).map(({ endsAt }) => endsAt),
    ];
    return {
      subscription,
      plan: paidPlan ?? (awaited ? subscription.plan : null),
      covered: paidPlan !== undefined,
      unpaid: isLive(subscription) && (failed || reversed || subscription.status === "past_due"),
      paidThrough: current?.endsAt,
      graceEndsAt: inForce && today >= paidThrough ? until : undefined,
      months,
      changes: changes.filter((at) => at > today && Number.isFinite(at)),
    };
  });
}

/** Whether a period after those that are paid for was billed, and could not be collected. */
function renewalFailed(
  { failures, invoices }: Billing,
  id: string,
  { status, at, periodEnd }: Subscription,
  paidThrough: number,
): boolean {
  const later = Object.entries(failures).flatMap(([invoiceId, failure]) =>
    failure.subscriptionId === id && failure.periodEnd > paidThrough && !(invoiceId in invoices)
      ? failure
      : [],
  );
  if (later.length === 0) return status === "past_due" && (periodEnd ?? 0) > paidThrough;
  // A subscription is active again once its invoice is voided, whether or not we hear of the void.
  return later.some((failure) => !failure.voided && !(status === "active" && at > failure.at));
}

function renews(subscription: Subscription, periodEnd: number): boolean {
  const { cancelsAtPeriodEnd, cancelAt = 0 } = subscription;
  return isCollecting(subscription) && !(cancelsAtPeriodEnd && cancelAt <= periodEnd);
}

function endedAt(subscription: Subscription): number | undefined {
  return isEnded(subscription) ? (subscription.endedAt ?? subscription.at * 1000) : undefined;
}

/** The plan of the period's latest invoice whose money was kept. */
function planPaidFor(
  { lines }: PaidPeriod,
  subscription: Subscription,
  config: Config,
): string | undefined {
  // To cancel at once gives up the plan. An invoice that is paid afterwards still buys its period.
  const ended = endedAt(subscription) ?? Number.NEGATIVE_INFINITY;
  const paid = lines.filter(
    ({ type, invoice }) => type !== "unused" && invoice.kept > 0 && invoice.paidAt > ended,
  );
  const last = paid.at(-1);
  if (!last) return undefined;
  const price = (plan: string): number => findPlan(config, plan)?.priceUsd ?? 0;
  const [plan = last.plan] = paid
    .filter(({ invoice, from }) => invoice === last.invoice && from === last.from)
    .map((line) => line.plan)
    .sort((a, b) => price(b) - price(a));
  // A downgrade needs no invoice: Stripe may credit the difference only at the next renewal.
  const downgraded =
    isLive(subscription) &&
    subscription.at * 1000 >= last.invoice.createdAt &&
    price(subscription.plan) < price(plan);
  return downgraded ? subscription.plan : plan;
}

/** The months that the wallet must know of. `until` is absent if a later period has replaced this. */
function allowedMonths(
  subscriptionId: string,
  period: PaidPeriod,
  subscription: Subscription,
  today: number,
  until: number | undefined,
): AllowedMonth[] {
  const invoices = period.lines.map(({ invoice }) => invoice);
  // A cancelled year is refunded for the months that were still to come.
  const refunded = invoices.some(({ kept }) => kept < 1);
  const lastStart = (refunded ? endedAt(subscription) : undefined) ?? today;
  const keptSince = invoices.some(({ disputed }) => disputed) ? 0 : today - MAX_GRACE_DAYS * DAY_MS;
  return monthsOf(period).flatMap(({ startsAt, endsAt, credits }, index) => {
    if (startsAt > today || endsAt < keptSince) return [];
    const expiresAt = until && (endsAt === period.endsAt ? until : endsAt);
    return {
      subscriptionId,
      endsAt,
      credits: index > 0 && startsAt > lastStart ? 0 : credits,
      ...(expiresAt && expiresAt > today && { expiresAt }),
    };
  });
}
