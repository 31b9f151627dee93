import type { AgentDefinition, Price } from "../../engine/agent.ts";
import { modelIdOf } from "../code-agents.ts";
import type { Config, ModelRates } from "../config.ts";
import { plansOnSale } from "../plan/on-sale.ts";
import { TRIAL_ACCOUNT } from "../plan/plan.ts";
import { ratesOf } from "../run/pricing.ts";
import { type AgentSettings, modelsOf } from "../stored-agent/stored-agent.ts";
import { allowanceOf, assumedCosts, isCostKnown, runCeilingOf } from "./ceilings.ts";
import { maxInputBytes } from "./run-budget.ts";

// Amounts are in millionths of a dollar, and `Infinity` where nothing bounds them.

export interface AgentCase {
  /** "stored" for customers' own, as in a plan. */
  name: string;
  model: string;
  /** Whether `costs` has the model. If not, a metered agent's cost is assumed. */
  isCostKnown: boolean;
  credits: number;
  metered: boolean;
  earns: number;
  costs: number;
  maxInputBytes: number;
}

/** A month of a plan, or a pack. */
export interface OfferCase {
  name: string;
  earns: number;
  /** If every credit buys the dearest run. On an unlimited plan, a month of fair use. */
  costs: number;
  /** What the account may cost each day beyond that, in runs that no credit pays for. */
  unpaidPerDay: number;
}

export interface WorstCase {
  agents: AgentCase[];
  plans: OfferCase[];
  packs: OfferCase[];
  /** Absent if the trial is off. */
  trialPerDay?: number;
}

const DAYS_IN_MONTH = 31;

/** The most that each agent, plan and pack can cost at the providers, beside what it earns. */
export function worstCase(settings: AgentSettings): WorstCase {
  const { config } = settings;
  const agents = sellersOf(settings).map((seller) => agentCase(config, seller));
  const allowance = (plan: string | null, accountId = ""): number =>
    allowanceOf(config, { accountId, plan }) ?? Infinity;
  function creditsCost(credits: number, names?: string[]): number {
    const sold = agents.filter((one) => one.credits > 0 && (names?.includes(one.name) ?? true));
    return credits && credits * Math.max(0, ...sold.map((one) => one.costs / one.credits));
  }
  return {
    agents,
    plans: plansOnSale(config).map(([name, { priceUsd, credits, agents: names }]) => ({
      name,
      earns: priceUsd * 1e6,
      costs:
        credits === "unlimited" ? DAYS_IN_MONTH * allowance(name) : creditsCost(credits, names),
      unpaidPerDay: credits === "unlimited" ? 0 : allowance(name),
    })),
    packs: Object.entries(config.packs).map(([name, { priceUsd, credits }]) => ({
      name,
      earns: priceUsd * 1e6,
      costs: creditsCost(credits),
      unpaidPerDay: allowance(null),
    })),
    trialPerDay: config.trial.enabled ? allowance(null, TRIAL_ACCOUNT) : undefined,
  };
}

interface Seller extends Pick<AgentDefinition, "name" | "maxCostUsd" | "webSearch"> {
  model: string;
  fallback: string | undefined;
  price: Price;
}

function sellersOf(settings: AgentSettings): Seller[] {
  const { config, defaultModel } = settings;
  const inCode = config.agents
    .filter(({ definition }) => !definition.external)
    .map((agent): Seller => {
      const { maxCostUsd, webSearch, fallbackModel = config.fallbackModel } = agent.definition;
      const fallback = typeof fallbackModel === "object" ? fallbackModel.id : fallbackModel;
      const model = modelIdOf(agent, defaultModel);
      return { name: agent.name, price: agent.price, model, fallback, maxCostUsd, webSearch };
    });
  const environments = config.storedAgents ? Object.entries(config.environments) : [];
  const stored = environments.flatMap(([id, { limits }]) =>
    modelsOf(settings, id).map((model): Seller => {
      const price: Price = Object.hasOwn(config.models, model)
        ? { metered: true, maxCredits: limits.maxCredits }
        : config.prices.storedAgent;
      return { name: "stored", model, fallback: config.fallbackModel, price };
    }),
  );
  return [...inCode, ...new Map(stored.map((one) => [JSON.stringify(one), one])).values()];
}

function agentCase(config: Config, seller: Seller): AgentCase {
  const { name, model, fallback, price } = seller;
  const metered = typeof price === "object";
  const credits = metered ? price.maxCredits : price;
  const terms = { price: credits, metered };
  const maxCost = runCeilingOf(config, seller, terms);
  const models = fallback ? [model, fallback] : [model];
  const byCredits = metered
    ? credits * Math.max(...models.map((one) => costPerCredit(config, one, seller)))
    : Infinity;
  return {
    name,
    model,
    isCostKnown: models.every((one) => isCostKnown(config, one)),
    credits,
    metered,
    earns: Math.round(credits * config.creditUsd * 1e6),
    costs: Math.min(maxCost ?? Infinity, Math.round(byCredits)),
    maxInputBytes: maxInputBytes({ ...terms, maxCost }, config, model, seller),
  };
}

/** What a metered credit costs when it is all spent on the kind of use with the thinnest margin. */
function costPerCredit(config: Config, model: string, { webSearch }: Seller): number {
  const prices = ratesOf(model, config.models);
  // A metered run refuses to call a model that has no price.
  if (!prices) return 0;
  const costs = assumedCosts(config, model);
  const kinds: (keyof ModelRates)[] = ["input", "output", "cacheRead", "cacheWrite"];
  const ratios = [...kinds, ...(webSearch ? (["search"] as const) : [])].map((kind) => {
    const cost = costs[kind] ?? costs.input;
    return cost && cost / (prices[kind] ?? prices.input);
  });
  return Math.max(...ratios) * 1e6;
}
