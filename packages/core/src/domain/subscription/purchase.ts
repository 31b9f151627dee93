import type { Versioned } from "../../shared/versioned.ts";

/** One payment, by the id of its invoice or, for a pack, of its payment intent. */
export interface Purchase extends Versioned {
  id: string;
  /** Absent while only its refund or its dispute has been heard of. */
  bought?: { accountId: string; credits: number; periodEnd?: number };
  /** The share that was refunded, from 0 to 1. */
  refunded: number;
  disputes: Record<string, "open" | "lost" | "won">;
  /** The credits that it has been worth, in order. Each step is granted, or taken back, once. */
  steps: number[];
}

export type PurchaseFacts = Partial<Pick<Purchase, "bought" | "refunded" | "disputes">>;

export function newPurchase(id: string): Omit<Purchase, "revision"> {
  return { id, refunded: 0, disputes: {}, steps: [] };
}

export function withFacts(purchase: Purchase, facts: PurchaseFacts): Purchase {
  const closed = Object.entries(purchase.disputes).filter(([, state]) => state !== "open");
  const next = {
    ...purchase,
    bought: purchase.bought ?? facts.bought,
    refunded: Math.max(purchase.refunded, facts.refunded ?? 0),
    disputes: { ...purchase.disputes, ...facts.disputes, ...Object.fromEntries(closed) },
  };
  if (!next.bought) return next;
  // The small sum keeps 30% of 10 from coming out as 2.999…
  const takenBack = isReversed(next)
    ? next.bought.credits
    : Math.floor(next.bought.credits * next.refunded + 1e-9);
  const worth = next.bought.credits - takenBack;
  const same = worth === next.steps.at(-1) && isReversed(next) === isReversed(purchase);
  return same ? next : { ...next, steps: [...next.steps, worth] };
}

export function isReversed({ refunded, disputes }: Purchase): boolean {
  return refunded >= 1 || Object.values(disputes).some((state) => state !== "won");
}
