import type * as Wire from "@faregate/metadata";
import type { Config } from "../../domain/config.ts";
import { trialAgents } from "../../domain/plan/plan.ts";
import type { AgentSettings } from "../../domain/stored-agent/stored-agent.ts";
import { showCodeAgent } from "./show-agent.ts";

/** What is on offer to a visitor. `billing` is whether payments are set up. */
export function showCatalog(settings: AgentSettings, billing: boolean): Wire.Catalog {
  const { config } = settings;
  return {
    model: settings.defaultModel,
    agents: config.agents.map((agent) => showCodeAgent(settings, agent)),
    plans: showPlans(config),
    packs: Object.entries(config.packs).map(([id, { credits, priceUsd }]) => ({
      id,
      credits,
      price_usd: priceUsd,
    })),
    billing,
    signup: config.signup.enabled,
    trial: config.trial.enabled
      ? {
          agents: trialAgents(config).map(({ name }) => name),
          runs: config.trial.perAddress,
          max_characters: config.trial.maxCharacters,
        }
      : null,
  };
}

export function showPlans({ plans }: Config): Wire.Plan[] {
  return Object.entries(plans).map(([id, { name, priceUsd, credits, agents = null }]) => ({
    type: "plan",
    id,
    name,
    price_usd: priceUsd,
    credits: credits === "unlimited" ? null : credits,
    agents,
  }));
}
