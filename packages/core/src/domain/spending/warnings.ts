import { type AnyAgent, handoffsOf } from "../../engine/agent.ts";
import type { Config } from "../config.ts";
import type { AgentSettings } from "../stored-agent/stored-agent.ts";
import { assumedCosts, dollars, hasCeilings, isCostKnown } from "./ceilings.ts";
import { type WorstCase, worstCase } from "./worst-case.ts";

/** Where the config lets a customer or a stranger cost the operator more than they pay. */
export function spendingWarnings(settings: AgentSettings): string[] {
  const { config } = settings;
  const worst = worstCase(settings);
  return [
    ...unknownCosts(settings),
    ...missingCeilings(config, worst),
    ...unpricedStoredAgents(worst),
    ...losses(worst),
    ...missingQuotas(config),
  ];
}

function unknownCosts(settings: AgentSettings): string[] {
  const { config } = settings;
  return modelsInUse(settings)
    .filter((model) => !isCostKnown(config, model))
    .map((model) => {
      const { input, output } = assumedCosts(config, model);
      const assumed = hasCeilings(config)
        ? `ceilings assume $${input} and $${output} a million tokens in and out, and `
        : "";
      return (
        `The cost of ${model} is unknown, so ${assumed}the margin report leaves its runs out. ` +
        'Add it to "costs" in the config, with zeros if it is free.'
      );
    });
}

function modelsInUse({ config, defaultModel }: AgentSettings): string[] {
  const agents = new Map<string, AnyAgent>(config.agents.map((agent) => [agent.name, agent]));
  for (const agent of agents.values()) {
    for (const target of handoffsOf(agent))
      if (!agents.has(target.name)) agents.set(target.name, target);
  }
  const named = [
    defaultModel,
    config.fallbackModel,
    ...[...agents.values()].flatMap(({ definition }) => [
      definition.model,
      definition.fallbackModel,
    ]),
    ...(config.storedAgents ? Object.values(config.environments) : []).flatMap((one) => one.models),
  ];
  const ids = named.flatMap((model) => (typeof model === "object" ? model.id : (model ?? [])));
  return [...new Set(ids)];
}

function missingCeilings({ spending, plans }: Config, worst: WorstCase): string[] {
  const unbounded = worst.agents.filter(({ metered, costs }) => !metered && costs === Infinity);
  const names = [...new Set(unbounded.map(({ name }) => name))].join(", ");
  const unlimited = worst.plans.filter(
    ({ name, costs }) => plans[name]?.credits === "unlimited" && costs === Infinity,
  );
  return [
    names &&
      `A flat run (${names}) has no ceiling, so one credit can cost you several dollars. Set spending.perCreditUsd.`,
    spending.unpaidPerDayUsd === undefined &&
      "Failed and blocked runs are free, and an account can repeat them without limit at your cost. Set spending.unpaidPerDayUsd.",
    ...unlimited.map(
      ({ name }) =>
        `The unlimited plan "${name}" can cost you more than its price within minutes. Set its fairUseUsdPerDay.`,
    ),
    worst.trialPerDay === Infinity &&
      "The trial is limited in runs, but not in what they cost you. Set spending.trialPerDayUsd.",
    spending.stagePerDayUsd === undefined &&
      "Nothing limits what all runs together cost in a day, or alarms you. Set spending.stagePerDayUsd.",
  ].filter((warning): warning is string => Boolean(warning));
}

function unpricedStoredAgents({ agents }: WorstCase): string[] {
  return agents
    .filter(({ name, metered, model }) => name === "stored" && !metered && model !== "offline")
    .map(
      ({ model, costs }) =>
        `Stored agents may use ${model}, which has no price, so a run of any length is sold at the flat prices.storedAgent` +
        `${costs === Infinity ? "" : ` and stopped at ${dollars(costs)}`}. Add it to "models", or set storedAgents: false.`,
    );
}

/** Only where the figures are known. A missing ceiling or cost has its own warning. */
function losses({ agents, plans, packs }: WorstCase): string[] {
  const isKnown = agents.every((one) => !one.metered || one.isCostKnown);
  const cases = [
    ...agents
      .filter((one) => (one.metered ? one.isCostKnown : one.costs < Infinity))
      .map((one) => ({ ...one, what: `A run of "${one.name}" on ${one.model}` })),
    ...[
      ...plans.map((one) => ({ ...one, what: `A month of the plan "${one.name}"` })),
      ...packs.map((one) => ({ ...one, what: `The pack "${one.name}"` })),
    ].filter(({ costs }) => isKnown && costs < Infinity),
  ];
  // What is given away on purpose is no mistake.
  return cases
    .filter(({ earns, costs }) => earns > 0 && costs > earns)
    .map(({ what, earns, costs }) => {
      const most = costs === Infinity ? "any amount" : dollars(costs);
      return `${what} earns ${dollars(earns)}, and can cost you ${most}. "faregate doctor" shows the worst case.`;
    });
}

function missingQuotas({ quotas: { unfunded }, storedAgents }: Config): string[] {
  const kinds = ["storedBytes", "sessions", ...(storedAgents ? ["agents" as const] : [])] as const;
  const missing = kinds.filter((kind) => unfunded[kind] === undefined);
  return [
    missing.length > 0 &&
      `An account with no credits can fill the table. Set ${missing.join(", ")} in quotas.unfunded.`,
    unfunded.listeners === undefined &&
      "An account with no credits can hold every Lambda instance with idle streams. Set quotas.unfunded.listeners.",
  ].filter((warning): warning is string => Boolean(warning));
}
