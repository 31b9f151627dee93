import type { Spend } from "../../engine/journal/summary.ts";
import { ApiError } from "../../shared/api-error.ts";
import { DAY_MS } from "../../shared/time.ts";
import type { Config } from "../config.ts";
import { TRIAL_ACCOUNT } from "../plan/plan.ts";
import { costOf, UNIT } from "../run/pricing.ts";
import type { Run, Spending } from "../run/run.ts";
import { assumedCosts, hasCeilings } from "./ceilings.ts";

/** Days since 1970, in UTC. */
export function dayOf(at: number): number {
  return Math.floor(at / DAY_MS);
}

/** What a run that has ended adds to the day's counters, if the config has any ceiling. */
export function spendingOf(
  config: Config,
  { maxCost }: Pick<Run, "maxCost">,
  charged: number,
  spent: Spend[],
): Spending | undefined {
  if (!hasCeilings(config)) return undefined;
  const cost = costOf(spent, (model) => assumedCosts(config, model));
  const total = Math.round(Number(cost) / (Number(UNIT) / 1e6));
  // Credits pay for a run up to its ceiling. A wrong estimate can take it past that.
  const paid = charged > 0 ? (maxCost ?? total) : 0;
  return { total, unpaid: Math.max(total - paid, 0) };
}

/** The share of the stage's limit at which the operator is alarmed. */
const HIGH = 0.8;

/** The log events that a day's total calls for, in the order in which they become due. */
export function stageAlarms(total: number, limit: number): string[] {
  if (total >= limit) return ["stage_spending_high", "stage_spending_reached"];
  return total >= limit * HIGH ? ["stage_spending_high"] : [];
}

export function allowanceReached(accountId: string, now: number): ApiError {
  const retryAfterSeconds = secondsLeftInDay(now);
  if (accountId === TRIAL_ACCOUNT) {
    return new ApiError("rate_limit_error", "The trial is used up for today. Sign up to go on.", {
      code: "trial_capacity_reached",
      upgrade: true,
      retryAfterSeconds,
    });
  }
  return new ApiError(
    "rate_limit_error",
    "The account has reached today's fair-use limit on runs that cost no credits: failed and " +
      "blocked ones, and those of an unlimited plan. Try again after 00:00 UTC.",
    { code: "fair_use_reached", retryAfterSeconds },
  );
}

export function stageLimitReached(now: number): ApiError {
  return new ApiError(
    "rate_limit_error",
    "The service has reached its limit for today, and takes no new runs. Try again after 00:00 UTC.",
    { code: "stage_limit_reached", retryAfterSeconds: secondsLeftInDay(now) },
  );
}

function secondsLeftInDay(now: number): number {
  return Math.ceil(((dayOf(now) + 1) * DAY_MS - now) / 1000);
}
