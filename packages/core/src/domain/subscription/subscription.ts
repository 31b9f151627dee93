/** A subscription as Stripe last described it. This is a hint: what it gives follows from invoices. */
export interface Subscription {
  plan: string;
  status: string;
  cancelsAtPeriodEnd: boolean;
  /** The date that it is set to end on, which may be several periods away. */
  cancelAt?: number;
  startedAt?: number;
  endedAt?: number;
  /** Stripe keeps it active, and collects no money. */
  paused?: boolean;
  periodEnd: number | null;
  customerId?: string;
  /**
   * The event's time in seconds, or 0 if only an invoice has been seen. `stage` orders events of the
   * same second: created, then updated, then what Stripe said when it was asked.
   */
  at: number;
  stage: number;
}

export const STAGE = { created: 1, updated: 2, fetched: 3 } as const;

export function isEnded({ status }: Subscription): boolean {
  return status === "canceled" || status === "incomplete_expired";
}

/** Stripe will go on billing it. An incomplete one is only an attempt to pay. */
export function isLive(subscription: Subscription): boolean {
  return !isEnded(subscription) && subscription.status !== "incomplete";
}

/** Stripe takes it to be in use, and is collecting money for it. */
export function isCollecting({ status, paused }: Subscription): boolean {
  return !paused && (status === "active" || status === "trialing" || status === "past_due");
}

/** Above zero if `a` is the newer state. Zero if the two do not say which is. */
export function compare(a: Subscription, b: Subscription): number {
  // Stripe never revives an ended subscription, nor makes one incomplete again.
  const maturity = (one: Subscription): number => (isEnded(one) ? 2 : Number(isLive(one)));
  return maturity(a) - maturity(b) || a.at - b.at || a.stage - b.stage;
}
