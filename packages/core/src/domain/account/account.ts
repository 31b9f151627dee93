import { ApiError } from "../../shared/api-error.ts";
import type { Config } from "../config.ts";

interface Limits {
  openRuns: number;
  runsPerMinute: number;
}

export interface Profile {
  id: string;
  name: string;
  plan: string | null;
  /**
   * Set when the operator has put `plan` in the place of a subscription's. It is the number of
   * subscriptions that had been paid for by then: once another is, Stripe decides again.
   */
  overrides?: number;
  email?: string;
  /** Limits that are not set here come from the config. */
  limits: Partial<Limits>;
  createdAt: number;
}

/** An account as it was read at one moment. */
export interface Account extends Profile, Omit<BillingFacts, "syncAt"> {
  subscription: SubscriptionSummary | null;
  /** Whether `plan` is the subscription's, and not the operator's choice. */
  followsStripe: boolean;
  /** Negative when credits that were spent have been refunded. */
  available: number;
  /**
   * The holds, by run id. A hold is credits taken out of `available` for a run that is open. When
   * the run ends, what it did not use goes back.
   */
  holds: Record<string, number>;
  /**
   * By grant id, what each unfinished grant has done to `available`, so that it is applied once.
   */
  credited: Record<string, Credit>;
  period: Period | null;
  /** Credits charged since `period` was last written. */
  spent: number;
  /** The part of a hold that is monthly credits of a period that has ended, by run id. */
  lapsed: Record<string, number>;
  /** By key id, what is left of each key's budget. It changes in the same write as a hold. */
  budgets: Record<string, number>;
  /** Counts the writes that move credits. */
  writes: number;
  /** Runs accepted, by minute since 1970. */
  started: Record<string, number>;
  /**
   * A fence is a counter that stops a delayed write. Each run or grant maps to one, which goes up
   * when it is settled or voided. A hold or a credit is written only if its fence is unchanged
   * since the account was read, so it cannot arrive after the step that should have undone it.
   */
  fences: number[];
}

export interface SubscriptionSummary {
  plan: string | null;
  status: string;
  /** A paid period covers the present, or its grace does. */
  covered: boolean;
  /** The last payment failed, or was taken back. */
  unpaid: boolean;
  cancelsAtPeriodEnd: boolean;
  periodEnd: number | null;
  graceEndsAt?: number;
}

interface BillingFacts {
  /** How many subscriptions have ever been paid for. */
  paidSubscriptions: number;
  boughtPack: boolean;
  /** Its purchases were made in Stripe's test mode. */
  testMode: boolean;
  /** When a month, a period or a grace next ends. From then on, the account is out of date. */
  changesAt: number | null;
  /** When to ask Stripe for news. */
  syncAt: number | null;
}

/** What an account keeps of its billing record, so that a request reads only one item. */
export type BillingSummary = BillingFacts & (SubscriptionSummary | { status: null });

/** Whether the subscription decides the plan. One that was never paid for displaces no other plan. */
export function followsStripe({ plan, overrides }: Profile, paidSubscriptions: number): boolean {
  if (overrides !== undefined) return paidSubscriptions > overrides;
  return paidSubscriptions > 0 || plan === null;
}

/** The wallet's monthly credits. They are part of `available`, are spent first, and expire. */
export interface Period {
  /** That of the allowance which this follows. */
  sequence: number;
  /** What was left of the running months when this was written. */
  allowance: number;
  /** Those that are running, and those that have ended lately and were spent from. By their ends. */
  months: Month[];
}

export interface Month {
  subscriptionId?: string;
  endsAt: number;
  /** Its end, with any grace. Absent once what was left has expired. */
  expiresAt?: number;
  /** What it has put in the wallet, less what was taken back or expired. */
  given: number;
  used: number;
  /** Release 0.1 ended it and kept no `used`, so it cannot run again. */
  final?: true;
}

export interface Credit {
  added: number;
  expired: number;
}

export function limitsOf({ limits }: Profile, config: Config): Limits {
  return {
    openRuns: limits.openRuns ?? config.limits.openRuns,
    runsPerMinute: limits.runsPerMinute ?? config.limits.runsPerMinute,
  };
}

export function heldBy({ holds }: Account): number {
  return Object.values(holds).reduce((sum, amount) => sum + amount, 0);
}

/** Credits taken from a key's budget, or added to it. */
export interface BudgetChange {
  keyId: string;
  amount: number;
}

export interface Hold {
  runId: string;
  amount: number;
  minute: number;
  limits: Limits;
  budget?: BudgetChange;
}

export function minuteOf(now: number): number {
  return Math.floor(now / 60_000);
}

/** Why the account cannot take this hold, if it cannot. `WalletRepository.hold` checks the same. */
export function refusalOf(account: Account, hold: Hold, now: number): ApiError | undefined {
  const { amount, limits, minute, budget } = hold;
  const left = (budget && account.budgets[budget.keyId]) ?? 0;
  if (budget && left < budget.amount) {
    return new ApiError(
      "billing_error",
      `This run needs ${budget.amount} ${budget.amount === 1 ? "credit" : "credits"}, and the key's budget has ${left} left. Ask the account's owner for a new key.`,
      { code: "key_budget_reached" },
    );
  }
  if (amount > 0 && account.available < amount) {
    return new ApiError(
      "billing_error",
      `This run needs ${amount} ${amount === 1 ? "credit" : "credits"}, and the account has ${account.available}. Add credits and try again.`,
      { code: "insufficient_credits", upgrade: true },
    );
  }
  if (Object.keys(account.holds).length >= limits.openRuns) {
    return new ApiError(
      "rate_limit_error",
      `The account is at its limit of ${limits.openRuns} open runs. Wait for one to end, or cancel one.`,
      { code: "too_many_open_runs", retryAfterSeconds: 1 },
    );
  }
  if ((account.started[minute] ?? 0) >= limits.runsPerMinute) {
    const retryAfterSeconds = Math.max(Math.ceil((minute + 1) * 60 - now / 1000), 1);
    return new ApiError(
      "rate_limit_error",
      `The account is at its limit of ${limits.runsPerMinute} runs a minute. Try again in ${retryAfterSeconds} s.`,
      { code: "too_many_runs", retryAfterSeconds },
    );
  }
  return undefined;
}
