import * as z from "zod";

const usd = z.number().positive().optional();

/** Ceilings on what providers may be paid, in US dollars. Each is off unless set. Days are UTC. */
export const SpendingOptions = z.strictObject({
  /** What a flat run may cost, per credit of its price. An agent's `maxCostUsd` overrides it. */
  perCreditUsd: usd,
  /** What one account may cost in a day that no credit paid for. A plan's `fairUseUsdPerDay` overrides it. */
  unpaidPerDayUsd: usd,
  /** What all visitors' trial runs may cost in a day. */
  trialPerDayUsd: usd,
  /** What all runs may cost in a day, paid or not. */
  stagePerDayUsd: usd,
});

const most = z.int().min(0).optional();

const Quotas = z.strictObject({
  /** Stored bytes that no credit paid for: sessions, agents, clients' runs, feedback and free runs. */
  storedBytes: most,
  /** Sessions that are not deleted, forks included. */
  sessions: most,
  /** Stored agents that are not deleted. */
  agents: most,
  /** Streams and `?wait` requests that are held open at once. Any more are answered as polls. */
  listeners: z.int().min(0).max(1000).optional(),
});
export type Quotas = z.infer<typeof Quotas>;

/** What one account may keep, and hold open. Each is off unless set. */
export const QuotaOptions = z.strictObject({
  /** For an account that has never had credits. */
  unfunded: Quotas.prefault({}),
  /** For an account that has had credits, or has a plan. */
  funded: Quotas.prefault({}),
});
