import type {
  BillingSummary,
  Period,
  SubscriptionSummary,
} from "../../../domain/account/account.ts";
import type { Grant } from "../../../domain/credits/grant.ts";
import type { Billing } from "../../../domain/subscription/billing.ts";
import type { PaidInvoice } from "../../../domain/subscription/invoice.ts";
import { isEnded } from "../../../domain/subscription/subscription.ts";

// Release 0.1 kept one paid period for a whole account. Its records are read as they are, and take
// the present shape when they are next written.

type FirstBilling = Pick<
  Billing,
  "accountId" | "revision" | "sequence" | "customerId" | "checkouts" | "subscriptions"
> & {
  period: {
    endsAt: number;
    invoices: Record<string, { credits: number; reversed: boolean }>;
  } | null;
  /** When the latest invoice that was paid, and the latest that failed, were made, in seconds. */
  paidAt: number;
  failedAt: number;
};

export function currentBilling(stored: Billing | FirstBilling): Billing {
  if ("invoices" in stored) return stored;
  const { period, paidAt, failedAt, ...same } = stored;
  const billing = { ...same, otherCustomers: [], invoices: {}, failures: {}, syncedAt: 0 };
  // The period does not name its subscription. That is the one that ends with it, or else a live one.
  const [owner] = Object.entries(stored.subscriptions).sort(
    ([, a], [, b]) =>
      Number(b.periodEnd === period?.endsAt) - Number(a.periodEnd === period?.endsAt) ||
      Number(isEnded(a)) - Number(isEnded(b)) ||
      b.at - a.at,
  );
  if (!owner || !period) return billing;

  const [subscriptionId, { plan }] = owner;
  const { endsAt } = period;
  const invoices = Object.entries(period.invoices).map(([id, { credits, reversed }]) => {
    const invoice: PaidInvoice = {
      subscriptionId,
      createdAt: paidAt * 1000,
      paidAt: paidAt * 1000,
      lines: [{ type: "period", plan, credits, endsAt }],
      prorated: false,
      kept: reversed ? 0 : 1,
      disputed: reversed,
      sequence: 0,
    };
    return [id, invoice];
  });
  const failure = { subscriptionId, periodEnd: endsAt + 1, at: failedAt, voided: false };
  return {
    ...billing,
    invoices: Object.fromEntries(invoices),
    failures: failedAt > paidAt ? { renewal: failure } : {},
  };
}

const NO_FACTS = {
  paidSubscriptions: 0,
  boughtPack: false,
  testMode: false,
  changesAt: null,
  syncAt: null,
};

/** A summary of release 0.1 is out of date at once, so the account's first request works it out anew. */
export function currentSummary(attribute: unknown): BillingSummary {
  const stored = attribute as BillingSummary | Omit<SubscriptionSummary, "covered"> | undefined;
  if (!stored) return { ...NO_FACTS, status: null };
  if ("changesAt" in stored) return stored;
  return { ...NO_FACTS, ...stored, covered: !stored.unpaid, paidSubscriptions: 1, changesAt: 0 };
}

interface FirstPeriod {
  endsAt: number;
  allowance: number;
  sequence: number;
  over?: true;
}

export function currentPeriod(attribute: unknown): Period | null {
  const stored = attribute as Period | FirstPeriod | undefined;
  if (!stored || "months" in stored) return stored ?? null;
  const { endsAt, allowance, sequence, over } = stored;
  if (over) return { sequence, allowance: 0, months: [{ endsAt, given: 0, used: 0, final: true }] };
  const month = { endsAt, given: allowance, used: 0, expiresAt: endsAt };
  return { sequence, allowance, months: [month] };
}

/** Such a grant is met only if a crash left it open. Its amount was the month's allowance. */
export function currentGrant(
  stored: Grant & { period?: Pick<FirstPeriod, "endsAt" | "sequence"> },
): Grant {
  const { period, ...grant } = stored;
  if (!period) return grant;
  const { endsAt, sequence } = period;
  const month = { endsAt, credits: grant.amount, expiresAt: endsAt };
  return { ...grant, allowance: { sequence, months: [month] } };
}
