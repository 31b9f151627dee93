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
  email?: string;
  /** Limits that are not set here come from the config. */
  limits: Partial<Limits>;
  createdAt: number;
}

/** An account as it was read at one moment. */
export interface Account extends Profile {
  /** What Stripe says. Where there is one, `plan` is its plan and not the operator's choice. */
  subscription: SubscriptionSummary | null;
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
  /** Credits charged since the period began. */
  spent: number;
  /** The part of a hold that is monthly credits of a period that has ended, by run id. */
  lapsed: Record<string, number>;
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
  /** The `sequence` of the billing record that this summarises. A higher one replaces a lower. */
  sequence: number;
  plan: string | null;
  status: string;
  /** The last payment failed, or was taken back. */
  unpaid: boolean;
  cancelsAtPeriodEnd: boolean;
  periodEnd: number | null;
}

/** The month of a plan. Its credits are part of `available`, are spent first, and expire. */
export interface Period {
  endsAt: number;
  allowance: number;
  sequence: number;
  /** What was left has expired. */
  over?: true;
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

export interface Hold {
  runId: string;
  amount: number;
  minute: number;
  limits: Limits;
}

export function minuteOf(now: number): number {
  return Math.floor(now / 60_000);
}

/** Why the account cannot take this hold, if it cannot. `WalletRepository.hold` checks the same. */
export function refusalOf(account: Account, hold: Hold, now: number): ApiError | undefined {
  const { amount, limits, minute } = hold;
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
