import { type AnyAgent, promptOf } from "../../engine/agent.ts";
import type { Spend } from "../../engine/journal/summary.ts";
import { dearestUsage } from "../../engine/loop/budget.ts";
import type { Budget, PlannedCall } from "../../engine/loop/execution.ts";
import { bytesPerToken, noUsage, type Usage } from "../../engine/model/usage.ts";
import { ApiError } from "../../shared/api-error.ts";
import { RunError } from "../../shared/errors.ts";
import { sizeOf } from "../../shared/json.ts";
import type { Config, ModelRates } from "../config.ts";
import { costOf, perToken, ratesOf, UNIT, unpriced } from "../run/pricing.ts";
import type { Run } from "../run/run.ts";
import { assumedCosts, hasCeilings } from "./ceilings.ts";

type Terms = Pick<Run, "price" | "metered" | "maxCost">;

/** One bound on a run: its credits at the operator's prices, or its dollars at the providers'. */
interface Limit {
  /** In 10⁻¹² of a credit or a dollar. */
  amount: bigint;
  ratesOf(model: string): ModelRates | undefined;
  /** What a call is taken to use before it writes anything. */
  usageOf(call: PlannedCall): Usage;
}

function limitsOf(terms: Terms, config: Config): Limit[] {
  const credits: Limit = {
    amount: BigInt(terms.price) * UNIT,
    ratesOf: (model) => ratesOf(model, config.models),
    // Planning for the dearest case refuses more runs, so the operator must have asked for ceilings.
    usageOf: hasCeilings(config)
      ? dearestUsage
      : ({ inputTokens }) => ({ ...noUsage, inputTokens }),
  };
  return [...(terms.metered ? [credits] : []), ...costLimitOf(terms, config)];
}

function costLimitOf({ maxCost }: Terms, config: Config): Limit[] {
  if (maxCost === undefined) return [];
  const amount = (BigInt(maxCost) * UNIT) / 1_000_000n;
  return [{ amount, ratesOf: (model) => assumedCosts(config, model), usageOf: dearestUsage }];
}

/** The run's budget for the engine, or `undefined` if nothing bounds it. */
export function budgetOf(terms: Terms, config: Config): Budget | undefined {
  const limits = limitsOf(terms, config);
  if (limits.length === 0) return undefined;
  return (spent, next) => Math.min(...limits.map((limit) => tokensLeft(limit, spent, next)));
}

function tokensLeft(limit: Limit, spent: Spend[], next: PlannedCall): number {
  const rates = limit.ratesOf(next.model);
  if (!rates) throw new RunError("unsupported", unpriced(next.model));
  // Calls that the operator's side cut off leave the customer's budget whole, and get as much again.
  const unbilled = spent.filter((spend) => "unbilled" in spend);
  if (costOf(unbilled, limit.ratesOf) > limit.amount) {
    throw new RunError("provider_error", "The model was cut off too often. Try again later.");
  }
  const billed = spent.filter((spend) => !("unbilled" in spend));
  const left = limit.amount - costOf(billed, limit.ratesOf) - plannedCost(limit, rates, next);
  if (left < 0n) return 0;
  const each = perToken(rates.output);
  return each === 0n ? Number.POSITIVE_INFINITY : Number(left / each);
}

function plannedCost(limit: Limit, rates: ModelRates, call: PlannedCall): bigint {
  const cacheWrite = Math.max(rates.cacheWrite ?? 0, rates.input);
  return costOf([{ model: call.model, usage: limit.usageOf(call) }], () => ({
    ...rates,
    cacheWrite,
  }));
}

/** The longest prompt, in tokens, that costs at most this share of every limit. */
function promptTokensWithin(
  limits: Limit[],
  share: number,
  call: Omit<PlannedCall, "inputTokens">,
): number {
  const longest = limits.map((limit) => {
    const rates = limit.ratesOf(call.model);
    if (!rates) return Number.POSITIVE_INFINITY;
    const fixed = plannedCost(limit, rates, { ...call, inputTokens: 0 });
    const each = plannedCost(limit, rates, { ...call, inputTokens: 1 }) - fixed;
    if (each === 0n) return Number.POSITIVE_INFINITY;
    return Math.max(Math.floor((Number(limit.amount) * share - Number(fixed)) / Number(each)), 0);
  });
  return Math.min(...longest);
}

/** Leaves room for a second call that misses the cache, and for both replies. */
const HISTORY_SHARE = 0.4;

/** How long a session's prompt may grow. Otherwise a long session could afford no turn at all. */
export function historyLimitOf(terms: Terms, config: Config): (model: string) => number {
  return (model) => promptTokensWithin(costLimitOf(terms, config), HISTORY_SHARE, { model });
}

/** The rest is kept for the tools' descriptions and the answer. */
const INPUT_SHARE = 0.95;

/** The most bytes of instructions and input that the agent's first model call can afford. */
export function maxInputBytes(
  terms: Terms,
  config: Config,
  model: string,
  { webSearch }: Pick<AnyAgent["definition"], "webSearch">,
): number {
  const limits = hasCeilings(config) ? limitsOf(terms, config) : costLimitOf(terms, config);
  const tokens = promptTokensWithin(limits, INPUT_SHARE, { model, searches: webSearch ? 1 : 0 });
  return Math.floor(tokens * bytesPerToken(model));
}

/**
 * Refuses an input that alone would use up the run's budget. The engine stops whatever this lets
 * through, before the call that it cannot afford.
 */
export function inputRefusal(
  run: Terms & Pick<Run, "model">,
  config: Config,
  agent: AnyAgent,
  input: unknown,
): ApiError | undefined {
  const { definition } = agent;
  // Only its own code knows how much of the input an agent of steps sends to a model.
  if (run.model === null || definition.steps) return undefined;
  const instructions = typeof definition.instructions === "string" ? definition.instructions : "";
  const all = maxInputBytes(run, config, run.model, definition);
  const limit = Math.max(all - Buffer.byteLength(instructions), 0);
  // Making the prompt parses the input again, so it is spared where the input is far from the limit.
  if (sizeOf(input) < limit / 4) return undefined;
  const size = promptBytes(agent, input);
  if (size <= limit) return undefined;
  const figure = (bytes: number): string => bytes.toLocaleString("en-US");
  return new ApiError(
    "request_too_large",
    `The input is ${figure(size)} bytes as the model reads it, and the limit for this run is ` +
      `${figure(limit)}. Send less${run.metered ? ", or raise max_credits" : ", or split it over several runs"}.`,
    { code: "input_too_large" },
  );
}

function promptBytes(agent: AnyAgent, input: unknown): number {
  try {
    return Buffer.byteLength(promptOf(agent, agent.input.parse(input)));
  } catch {
    // The author's code failed. The worker meets the same fault, and reports it.
    return 0;
  }
}
