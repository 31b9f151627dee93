import type { AnyAgent } from "../../engine/agent.ts";
import type { Config, ModelRates } from "../config.ts";
import { findPlan, TRIAL_ACCOUNT } from "../plan/plan.ts";
import type { Run } from "../run/run.ts";

// Costs are kept in whole millionths of a dollar.
export const microUsd = (usd: number): number => Math.max(Math.round(usd * 1e6), 1);

/** Whether the operator has set any ceiling. Without one, nothing is counted or refused. */
export function hasCeilings({ spending, plans }: Config): boolean {
  const set = [...Object.values(spending), ...Object.values(plans).map((p) => p.fairUseUsdPerDay)];
  return set.some((usd) => usd !== undefined);
}

/** The most that one run may cost at the providers. A metered run has its credits as a bound too. */
export function runCeilingOf(
  { spending }: Config,
  { maxCostUsd }: Pick<AnyAgent["definition"], "maxCostUsd">,
  { price, metered }: Pick<Run, "price" | "metered">,
): number | undefined {
  if (maxCostUsd !== undefined) return microUsd(maxCostUsd);
  if (metered || spending.perCreditUsd === undefined) return undefined;
  // A free agent gets what one credit would buy.
  return microUsd(spending.perCreditUsd * Math.max(price, 1));
}

/** What an account may cost in a day that no credit paid for. */
export function allowanceOf(
  config: Config,
  { accountId, plan }: Pick<Run, "accountId" | "plan">,
): number | undefined {
  const { spending } = config;
  const fairUse = findPlan(config, plan)?.fairUseUsdPerDay;
  const usd =
    accountId === TRIAL_ACCOUNT ? spending.trialPerDayUsd : (fairUse ?? spending.unpaidPerDayUsd);
  return usd === undefined ? undefined : microUsd(usd);
}

/** The list price of the dearest common models, in dollars. `docs/pricing.md` gives the source. */
const DEAR_MODEL = { input: 10, output: 50, cacheRead: 1, cacheWrite: 12.5, search: 0.01 };

export function isCostKnown({ costs }: Config, model: string): boolean {
  return model === "offline" || Object.hasOwn(costs, model);
}

/** What the ceilings take a model to cost. One that is not in `costs` is as dear as any. */
export function assumedCosts(config: Config, model: string): ModelRates {
  if (isCostKnown(config, model)) return config.costs[model] ?? { input: 0, output: 0, search: 0 };
  const listed = Object.values(config.costs);
  const dearest = (name: keyof ModelRates): number =>
    Math.max(DEAR_MODEL[name], ...listed.map((rates) => rates[name] ?? rates.input));
  return {
    input: dearest("input"),
    output: dearest("output"),
    cacheRead: dearest("cacheRead"),
    cacheWrite: dearest("cacheWrite"),
    search: dearest("search"),
  };
}

/** For messages: `$0.65`, `$500`, `$0.004`. */
export function dollars(micro: number): string {
  const usd = micro / 1e6;
  if (usd > 0 && usd < 0.01) return `$${Number(usd.toPrecision(2))}`;
  const digits = Number.isInteger(usd) ? 0 : 2;
  return `$${usd.toLocaleString("en-US", { minimumFractionDigits: digits, maximumFractionDigits: digits })}`;
}
