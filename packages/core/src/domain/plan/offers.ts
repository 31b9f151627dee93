import { isDeepStrictEqual } from "node:util";
import * as z from "zod";
import { type AnyAgent, handoffsOf } from "../../engine/agent.ts";

export const Plan = z.strictObject({
  /** As customers see it. */
  name: z.string(),
  /** The monthly price that customers are shown. What they pay is the Stripe price. */
  priceUsd: z.number().min(0),
  /** Granted each month. What is left expires at the month's end. */
  credits: z.union([z.int().min(0), z.literal("unlimited")]),
  /** Every agent unless set. "stored" stands for the customer's own. */
  agents: z.array(z.string()).optional(),
  /** Replaces `spending.unpaidPerDayUsd`. On an unlimited plan, that is all of an account's use. */
  fairUseUsdPerDay: z.number().positive().optional(),
});
export type Plan = z.infer<typeof Plan>;

export const DEFAULT_PLANS: Record<string, Plan> = {
  starter: { name: "Starter", priceUsd: 99, credits: 100, agents: ["intake"] },
  professional: { name: "Professional", priceUsd: 349, credits: 500 },
  agency: { name: "Agency", priceUsd: 799, credits: "unlimited" },
};

interface Offers {
  agents: AnyAgent[];
  plans: Record<string, Plan>;
  trial: { agents?: string[] };
}

/** A misspelt name in a plan would lock its customers out of the agent. */
export function unknownAgents(config: Offers): { path: string[]; message: string }[] {
  const { agents, plans, trial } = config;
  // A default plan names a built-in agent, which an operator need not serve.
  const offers = Object.entries(plans)
    .filter(([id, plan]) => !isDeepStrictEqual(plan, DEFAULT_PLANS[id]))
    .map(([id, plan]) => ({ path: ["plans", id, "agents"], names: plan.agents }));
  const known = new Set(["stored", ...withHandoffs(agents).map(({ name }) => name)]);
  return [...offers, { path: ["trial", "agents"], names: trial.agents }].flatMap(
    ({ path, names = [] }) =>
      names
        .filter((name) => !known.has(name))
        .map((name) => ({ path, message: `There is no agent "${name}"` })),
  );
}

/** An offer may also name an agent that has no route, and is reached only by a handoff. */
function withHandoffs(served: AnyAgent[]): AnyAgent[] {
  const agents = new Map(served.map((agent) => [agent.name, agent]));
  for (const agent of agents.values()) {
    for (const target of handoffsOf(agent))
      if (!agents.has(target.name)) agents.set(target.name, target);
  }
  return [...agents.values()];
}
