import type { Price } from "../../engine/agent.ts";
import type { Spend } from "../../engine/journal/summary.ts";
import type { Usage } from "../../engine/model/usage.ts";
import { ApiError, invalid } from "../../shared/api-error.ts";
import { isId } from "../../shared/ids.ts";
import type { Config, ModelRates } from "../config.ts";
import type { Outcome, Run } from "./run.ts";

type StopCause = Pick<Outcome, "stopReason" | "error">;
type RateTable = Config["models"];
type Terms = Pick<Run, "price" | "metered">;

/** Sums are kept in whole 10⁻¹² of a credit or a dollar, and rounded once, for the whole run. */
export const UNIT = 10n ** 12n;

/** The price of a run, or a refusal. */
export function termsOf(
  price: Price,
  {
    maxCredits,
    available,
    trace,
  }: { maxCredits: number | undefined; available: number } & Pick<Run, "trace">,
  model: string,
  table: RateTable,
): Terms {
  if (typeof price === "number") {
    if (maxCredits !== undefined && maxCredits < price) {
      throw invalid("max_credits", `This agent costs ${price} credits a run.`);
    }
    return { price, metered: false };
  }
  if (!ratesOf(model, table)) {
    const message = unpriced(trace ? "its model" : model);
    throw new ApiError("invalid_request_error", message, { code: "model_not_priced" });
  }
  // A caller who names no ceiling is not refused for a balance below the agent's own.
  return { price: maxCredits ?? Math.max(Math.min(price.maxCredits, available), 1), metered: true };
}

export function chargeOf(
  terms: Terms & Pick<Run, "agent">,
  ending: StopCause,
  spent: Spend[],
  table: RateTable,
): number {
  if (!isChargeable(terms.agent, ending, spent)) return 0;
  if (!terms.metered) return terms.price;
  const cost = costOf(spent, (model) => ratesOf(model, table));
  return Math.min(Number((cost + UNIT - 1n) / UNIT), terms.price);
}

function isChargeable(agent: string, { stopReason, error }: StopCause, spent: Spend[]): boolean {
  switch (stopReason) {
    case "end_turn":
    case "handoff":
      return true;
    case "cancelled":
    case "idle_timeout":
    case "max_turns_reached":
    case "budget_reached":
      return spent.length > 0;
    case "guardrail_blocked":
      return false;
    case "error":
      // Otherwise a customer could get the model's text for free, with a schema that nothing fits.
      return isId("agent", agent) && error?.type === "invalid_output";
  }
}

/** In millionths of a dollar, or `undefined` if the table lacks a model that was used. */
export function providerCost(spent: Spend[], costs: RateTable): number | undefined {
  if (spent.some(({ model }) => !ratesOf(model, costs))) return undefined;
  return Math.round(Number(costOf(spent, (model) => ratesOf(model, costs))) / 1e6);
}

export function costOf(
  spent: Spend[],
  ratesFor: (model: string) => ModelRates | undefined,
): bigint {
  return spent.reduce((sum, { model, usage }) => sum + priced(usage, ratesFor(model)), 0n);
}

function priced(usage: Usage, rates: ModelRates | undefined): bigint {
  if (!rates) return 0n;
  const { inputTokens, outputTokens, cacheReadTokens, cacheWriteTokens, searches } = usage;
  const lines: [count: number, perMillion: number][] = [
    [Math.max(inputTokens - cacheReadTokens - cacheWriteTokens, 0), rates.input],
    [cacheReadTokens, rates.cacheRead ?? rates.input],
    [cacheWriteTokens, rates.cacheWrite ?? rates.input],
    [outputTokens, rates.output],
    [searches * 1e6, rates.search],
  ];
  return lines.reduce((sum, [count, rate]) => sum + BigInt(Math.round(count)) * perToken(rate), 0n);
}

export function perToken(perMillion: number): bigint {
  return BigInt(Math.round(perMillion * 1e6));
}

export function ratesOf(model: string, table: RateTable): ModelRates | undefined {
  if (Object.hasOwn(table, model)) return table[model];
  // It uses no tokens, and lets an author try a metered agent with no key.
  return model === "offline" ? { input: 0, output: 0, search: 0 } : undefined;
}

export function unpriced(model: string): string {
  return `This agent is metered, and ${model} has no price. The operator must add it to "models" in the config.`;
}
