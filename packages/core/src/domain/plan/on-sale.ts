import { invalid } from "../../shared/api-error.ts";
import type { Config } from "../config.ts";
import type { Plan } from "./offers.ts";

/**
 * The plans that let a subscriber run something, with their ids. Any other stays in the config,
 * so that those who have it keep it, and is neither listed nor sold.
 */
export function plansOnSale({ plans, agents, storedAgents }: Config): [string, Plan][] {
  const served = [...agents.map(({ name }) => name), ...(storedAgents ? ["stored"] : [])];
  return Object.entries(plans).filter(([, plan]) =>
    served.some((name) => plan.agents?.includes(name) ?? true),
  );
}

export function requireOnSale(config: Config, plan: string): void {
  const ids = plansOnSale(config).map(([id]) => id);
  if (!ids.includes(plan)) throw invalid("plan", `The plans are: ${ids.join(", ") || "none"}.`);
}

export function unsoldPlanWarnings(config: Config): string[] {
  const sold = new Set(plansOnSale(config).map(([id]) => id));
  return Object.keys(config.plans)
    .filter((id) => !sold.has(id))
    .map(
      (id) =>
        `The plan "${id}" is not on sale, since it includes no agent that is served. ` +
        'Change it in "plans" in the config.',
    );
}
