import { DAY_MS } from "../../shared/time.ts";
import type { Versioned } from "../../shared/versioned.ts";
import type { BillingSummary } from "../account/account.ts";
import type { Allowance } from "../credits/grant.ts";
import { endOf, type FailedInvoice, type PaidInvoice } from "./invoice.ts";
import { compare, isLive, type Subscription } from "./subscription.ts";

// Events come twice, late and in any order. So each rule here is a merge whose result depends only on
// which events have been seen, and the account is then brought in line with the result.

export type Mode = "test" | "live";

/** All that is known of an account's dealings with Stripe. */
export interface Billing extends Versioned {
  accountId: string;
  /** Goes up with each change, so that the account keeps the latest of several results. */
  sequence: number;
  /** Stripe keeps the two apart. Absent until it is known. */
  mode?: Mode;
  /** The customer that checkout uses. */
  customerId: string | null;
  /** The one before it, which Stripe no longer has. */
  goneCustomerId?: string;
  /** Customers that were made elsewhere, such as by a Payment Link, and paid for this account. */
  otherCustomers: string[];
  /** Checkout pages for a subscription that may still be open, oldest first. */
  checkouts: string[];
  subscriptions: Record<string, Subscription>;
  invoices: Record<string, PaidInvoice>;
  failures: Record<string, FailedInvoice>;
  /** Absent in a record of release 0.1, where the account's grants say. */
  boughtPack?: boolean;
  /** What was left of packs from test mode when the stage went live, and is taken back. */
  testCredits?: number;
  /** When Stripe was last asked for all of this. */
  syncedAt: number;
  /** When to ask it, whatever the periods say. */
  syncAt?: number;
  /** What followed from all of the above, and when. The account is a copy of this. */
  result?: { at: number; summary: BillingSummary; allowance: Allowance };
}

/** Longer than a card holder has to dispute a payment, and a bank to decide. */
export const KEEP_MS = 400 * DAY_MS;

export function newBilling(accountId: string): Omit<Billing, "revision"> {
  return {
    accountId,
    sequence: 0,
    customerId: null,
    otherCustomers: [],
    checkouts: [],
    subscriptions: {},
    invoices: {},
    failures: {},
    boughtPack: false,
    syncedAt: 0,
  };
}

export function customersOf({ customerId, otherCustomers }: Billing): string[] {
  return customerId ? [customerId, ...otherCustomers] : otherCustomers;
}

/**
 * Anyone can name an account in a Payment Link. So only a customer from our own checkout becomes
 * the one that later checkouts save a card to.
 */
export function withCustomer(billing: Billing, id: string | undefined, own: boolean): Billing {
  if (!id || customersOf(billing).includes(id)) return billing;
  if (own && !billing.customerId) return { ...billing, customerId: id };
  return { ...billing, otherCustomers: [...billing.otherCustomers, id] };
}

/** For a customer that Stripe no longer has. Its subscriptions ended with it. */
export function withoutCustomer(billing: Billing, id: string, now: number): Billing {
  const subscriptions = Object.entries(billing.subscriptions).map(([key, one]) => {
    const gone = isLive(one) && (one.customerId ?? billing.customerId) === id;
    return [key, gone ? { ...one, status: "canceled", endedAt: now } : one];
  });
  return {
    ...billing,
    ...(billing.customerId === id && { customerId: null, goneCustomerId: id, checkouts: [] }),
    otherCustomers: billing.otherCustomers.filter((other) => other !== id),
    subscriptions: Object.fromEntries(subscriptions),
  };
}

export function withSubscription(billing: Billing, id: string, seen: Subscription): Billing {
  const known = billing.subscriptions[id];
  if (known && compare(seen, known) <= 0) return billing;
  return { ...billing, subscriptions: { ...billing.subscriptions, [id]: seen } };
}

export function withInvoice(billing: Billing, id: string, invoice: PaidInvoice): Billing {
  if ((billing.invoices[id]?.sequence ?? -1) >= invoice.sequence) return billing;
  return { ...billing, invoices: { ...billing.invoices, [id]: invoice } };
}

export function withFailure(billing: Billing, id: string, seen: FailedInvoice): Billing {
  const { at = 0, voided = false } = billing.failures[id] ?? {};
  const failure = { ...seen, at: Math.max(at, seen.at), voided: voided || seen.voided };
  return { ...billing, failures: { ...billing.failures, [id]: failure } };
}

/** Keeps the record small. A subscription's last invoice stays, to show that it was paid once. */
export function withoutOldInvoices(billing: Billing, now: number): Billing {
  const all = Object.values(billing.invoices);
  const invoices = Object.entries(billing.invoices).filter(
    ([, one]) =>
      endOf(one) + KEEP_MS > now ||
      !all.some(
        (other) => other.subscriptionId === one.subscriptionId && endOf(other) > endOf(one),
      ),
  );
  const failures = Object.entries(billing.failures).filter(
    ([id, { periodEnd }]) => !(id in billing.invoices) && periodEnd + KEEP_MS > now,
  );
  return {
    ...billing,
    invoices: Object.fromEntries(invoices),
    failures: Object.fromEntries(failures),
  };
}

export function liveSubscriptions({ subscriptions }: Billing): Subscription[] {
  return Object.values(subscriptions).filter(isLive);
}
