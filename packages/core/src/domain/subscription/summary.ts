import { fingerprint } from "../../shared/ids.ts";
import { DAY_MS } from "../../shared/time.ts";
import type { SubscriptionSummary } from "../account/account.ts";
import type { Config } from "../config.ts";
import { findPlan } from "../plan/plan.ts";
import { type Billing, withoutOldInvoices } from "./billing.ts";
import { type Entitlement, entitlementsOf } from "./entitlement.ts";
import { isLive } from "./subscription.ts";

const HOUR_MS = 60 * 60_000;

/**
 * The record that follows `known`, with these facts and what they give at this time. `undefined` if
 * nothing has changed.
 */
export function nextBilling(
  known: Billing,
  facts: Billing,
  config: Config,
  clock: number,
): Billing | undefined {
  // Another process's clock may be ahead, and a month that it has ended must not begin again.
  const now = Math.max(clock, known.result?.at ?? 0);
  const sequence = known.sequence + 1;
  const billing = withoutOldInvoices(facts, now);
  const entitlements = entitlementsOf(billing, config, now);

  const months = entitlements.flatMap((one) => one.months);
  const before = known.result?.allowance;
  const same = before && fingerprint(before.months) === fingerprint(months);
  const allowance = same ? before : { sequence, months };
  const summary = {
    ...subscriptionOf(entitlements, config),
    paidSubscriptions: entitlements.filter(({ paidThrough }) => paidThrough !== undefined).length,
    boughtPack: billing.boughtPack ?? false,
    testMode: billing.mode === "test",
    changesAt: earliest(entitlements.flatMap(({ changes }) => changes)),
    syncAt: earliest([billing.syncAt, ...entitlements.map((one) => syncAt(one, billing))]),
  };
  const next = { ...billing, result: { at: known.result?.at ?? now, summary, allowance } };
  if (fingerprint(next) === fingerprint(known)) return undefined;
  return { ...next, sequence, result: { ...next.result, at: now } };
}

/** An account shows one subscription: the dearest that is paid for, or else the latest. */
function subscriptionOf(
  entitlements: Entitlement[],
  config: Config,
): SubscriptionSummary | { status: null } {
  const price = ({ plan }: Entitlement): number => findPlan(config, plan)?.priceUsd ?? -1;
  const [best] = entitlements.toSorted(
    (a, b) =>
      Number(b.covered) - Number(a.covered) ||
      price(b) - price(a) ||
      Number(isLive(b.subscription)) - Number(isLive(a.subscription)) ||
      b.subscription.at - a.subscription.at,
  );
  if (!best) return { status: null };
  const { plan, covered, unpaid, graceEndsAt, subscription } = best;
  const { status, cancelsAtPeriodEnd, periodEnd } = subscription;
  return { plan, status, covered, unpaid, cancelsAtPeriodEnd, periodEnd, graceEndsAt };
}

/**
 * When to ask Stripe about a subscription that goes on with no paid period: soon after the last one
 * ends, and then after pauses that double from an hour to a week.
 */
function syncAt({ subscription, paidThrough }: Entitlement, billing: Billing): number | undefined {
  if (!isLive(subscription)) return undefined;
  const since = paidThrough ?? subscription.startedAt ?? subscription.at * 1000;
  const waited = billing.syncedAt - since;
  if (waited < 0) return since + 5 * 60_000;
  return billing.syncedAt + Math.min(Math.max(waited, HOUR_MS), 7 * DAY_MS);
}

function earliest(times: (number | undefined)[]): number | null {
  const known = times.filter((at) => at !== undefined);
  return known.length > 0 ? Math.min(...known) : null;
}
