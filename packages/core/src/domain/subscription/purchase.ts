import { fingerprint } from "../../shared/ids.ts";
import type { Versioned } from "../../shared/versioned.ts";
import type { Invoice } from "./invoice.ts";

/** One payment, by the id of its invoice or, for a pack, of its payment intent. */
export interface Purchase extends Versioned {
  id: string;
  /** Absent while only its refund or its dispute has been heard of. */
  bought?: Bought;
  /** The share that was refunded, from 0 to 1. */
  refunded: number;
  disputes: Record<string, DisputeState>;
  /** The credits that it has been worth, in order. Each step is granted, or taken back, once. */
  steps: number[];
  /** Goes up with each change. */
  sequence?: number;
}

interface Bought {
  accountId: string;
  /** Credits that never expire, unless `periodEnd` is set. */
  credits: number;
  /** Release 0.1 kept only this of an invoice, and then `credits` are those of its month. */
  periodEnd?: number;
  invoice?: Invoice;
  money?: Money;
}

/** What a customer paid, in whole units of the currency: dollars, and not cents. */
export interface Money {
  paidAt: number;
  currency: string;
  /** With tax. */
  amount: number;
  tax: number;
  live: boolean;
}

/** A payment, for the margin report. */
export interface Receipt extends Money {
  id: string;
  /** The share that was neither refunded nor disputed. */
  kept: number;
  sequence: number;
}

/** A later state replaces an earlier one. `dropped` never became a chargeback, and an appeal can win. */
const DISPUTE_STATES = ["open", "dropped", "lost", "won"] as const;
export type DisputeState = (typeof DISPUTE_STATES)[number];

export type PurchaseFacts = Partial<Pick<Purchase, "bought" | "refunded" | "disputes">>;

export function newPurchase(id: string): Omit<Purchase, "revision"> {
  return { id, refunded: 0, disputes: {}, steps: [] };
}

/** `undefined` if the facts were known. */
export function withFacts(purchase: Purchase, facts: PurchaseFacts): Purchase | undefined {
  const disputes = { ...purchase.disputes };
  for (const [id, state] of Object.entries(facts.disputes ?? {})) {
    if (DISPUTE_STATES.indexOf(state) >= DISPUTE_STATES.indexOf(disputes[id] ?? "open"))
      disputes[id] = state;
  }
  const next = {
    ...purchase,
    bought: facts.bought ? { ...facts.bought, ...purchase.bought } : purchase.bought,
    refunded: Math.max(purchase.refunded, facts.refunded ?? 0),
    disputes,
  };
  if (fingerprint(next) === fingerprint(purchase)) return undefined;
  // The small sum keeps 70% of 10 from coming out as 7.000…1, and so as 8.
  const worth = next.bought && Math.max(Math.ceil(next.bought.credits * keptOf(next) - 1e-9), 0);
  const same = worth === undefined || worth === next.steps.at(-1);
  const steps = same ? next.steps : [...next.steps, worth];
  return { ...next, steps, sequence: (purchase.sequence ?? 0) + 1 };
}

/** The share of its money that was neither refunded nor disputed. */
export function keptOf({ refunded, disputes }: Purchase): number {
  const withdrawn = Object.values(disputes).some((state) => state === "open" || state === "lost");
  return withdrawn ? 0 : Math.max(1 - refunded, 0);
}

const PACK_REASON = "Credit pack, ";
const REVERSAL_REASON = "Refund or dispute of ";

/** The reason of the grant for one of a pack's steps. */
export function packReason(id: string, amount: number): string {
  return (amount < 0 ? REVERSAL_REASON : PACK_REASON) + id;
}

export function isPackReason(reason: string): boolean {
  return reason.startsWith(PACK_REASON) || reason.startsWith(REVERSAL_REASON);
}
