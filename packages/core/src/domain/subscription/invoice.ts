/** What a paid invoice of a subscription bought. */
export interface Invoice {
  subscriptionId: string;
  createdAt: number;
  paidAt: number;
  lines: InvoiceLine[];
  /** The config's rule for a change of plan when it was paid, so that a later edit reprices nothing. */
  prorated: boolean;
}

/** One plan for one stretch of time. */
export interface InvoiceLine {
  plan: string;
  /** For a whole month, times the quantity. An unlimited plan has 0. */
  credits: number;
  /** If this is absent, the line counts as one month that began when its invoice was made. */
  startsAt?: number;
  endsAt: number;
  /**
   * Stripe bills a change within a period as two prorations: the `remainder` on the new plan, less
   * the `unused` time on the old one.
   */
  type: "period" | "remainder" | "unused";
}

export interface PaidInvoice extends Invoice {
  /** The share of its money that was neither refunded nor disputed, from 0 to 1. */
  kept: number;
  /** It has had a dispute, which may be decided months after its period. */
  disputed: boolean;
  /** Its purchase's `sequence`. A higher one replaces a lower. */
  sequence: number;
}

/** An invoice for a new period that Stripe could not collect. */
export interface FailedInvoice {
  subscriptionId: string;
  periodEnd: number;
  /** The latest failure, in seconds. */
  at: number;
  /** Nothing is owed on it any more. */
  voided: boolean;
}

export function endOf({ lines }: Invoice): number {
  return Math.max(0, ...lines.map(({ endsAt }) => endsAt));
}
