import { type AnyAgent, handoffsOf } from "../engine/agent.ts";
import type { Config } from "./config.ts";

/**
 * What a valid config puts at risk, one sentence or two each, for the operator to read at start-up
 * and before a deploy. `defaultModel` is the id of the model that agents use unless they name one.
 */
export function configWarnings(config: Config, defaultModel: string): string[] {
  return modelsInUse(config, defaultModel)
    .filter((model) => model !== "offline" && !Object.hasOwn(config.costs, model))
    .map(
      (model) =>
        `The cost of ${model} is unknown, so the margin report leaves its runs out. ` +
        'Add it to "costs" in the config.',
    );
}

function modelsInUse(config: Config, defaultModel: string): string[] {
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
    ...Object.values(config.environments).flatMap(({ models }) => models),
  ];
  return [
    ...new Set(named.flatMap((model) => (typeof model === "object" ? model.id : (model ?? [])))),
  ];
}
