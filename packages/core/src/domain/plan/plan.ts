import type { AnyAgent } from "../../engine/agent.ts";
import { type ApiError, forbidden, invalid } from "../../shared/api-error.ts";
import { isId } from "../../shared/ids.ts";
import type { Account } from "../account/account.ts";
import type { Config } from "../config.ts";
import { lastingCredits } from "../credits/monthly.ts";
import type { Plan } from "./offers.ts";

/** Owns every visitor's runs. It has no key. */
export const TRIAL_ACCOUNT = "acct_00000000-0000-0000-0000-000000000000";

export function findPlan({ plans }: Config, id: string | null): Plan | undefined {
  return id !== null && Object.hasOwn(plans, id) ? plans[id] : undefined;
}

export function planNamed(config: Config, id: string): Plan {
  const plan = findPlan(config, id);
  if (plan) return plan;
  throw invalid("plan", `The plans are: ${Object.keys(config.plans).join(", ") || "none"}.`);
}

/** Credits stop by themselves when a period is not paid for. An unlimited plan has to be stopped. */
export function isUnlimited(account: Account, config: Config): boolean {
  const { id, plan, subscription, followsStripe } = account;
  const inForce = !followsStripe || subscription?.covered === true;
  return id === TRIAL_ACCOUNT || (inForce && findPlan(config, plan)?.credits === "unlimited");
}

export function trialAgents({ agents, trial }: Config): AnyAgent[] {
  return agents.filter(
    ({ name, definition }) => !definition.external && (trial.agents?.includes(name) ?? true),
  );
}

/** Such a run was accepted on a pack's credits, and monthly credits do not pay for it. */
export function isOutsidePlan(
  { plan, agent }: { plan: string | null; agent: string },
  config: Config,
): boolean {
  return !includes(findPlan(config, plan), agent);
}

/** Whether a run may hand off to this agent. One that a pack pays for may use any. */
export function allowsAgent(
  { accountId, plan, agent }: { accountId: string; plan: string | null; agent: string },
  name: string,
  config: Config,
): boolean {
  if (accountId === TRIAL_ACCOUNT) return includes(config.trial, name);
  return includes(findPlan(config, plan), name) || isOutsidePlan({ plan, agent }, config);
}

function includes(offer: { agents?: string[] } | undefined, name: string): boolean {
  return offer?.agents?.includes(isId("agent", name) ? "stored" : name) ?? true;
}

/** A pack pays for any agent, and a plan that is bought later takes nothing from it. */
function hasPackCredits(account: Account, config: Config): boolean {
  return account.boughtPack && lastingCredits(account) > 0 && !isUnlimited(account, config);
}

/**
 * Why the account's plan does not allow the agent, if it does not. A stored agent needs its handoffs
 * to be allowed too. An agent in code is just not offered those that are not.
 */
export function planRefusal(
  account: Account,
  agent: AnyAgent,
  config: Config,
): ApiError | undefined {
  const { plan } = account;
  const { handoffs } = agent.definition;
  const targets = isId("agent", agent.name) && Array.isArray(handoffs) ? handoffs : [];
  const needed = [agent, ...targets].map(({ name }) => name);
  const missing = needed.find((name) => !includes(findPlan(config, plan), name));
  if (missing === undefined) return undefined;
  if (missing === agent.name && hasPackCredits(account, config)) return undefined;

  const [cheapest] = Object.entries(config.plans)
    .filter(([, other]) => needed.every((name) => includes(other, name)))
    .sort(([, a], [, b]) => a.priceUsd - b.priceUsd);
  const what = isId("agent", missing) ? "stored agents" : `the agent "${missing}"`;
  const advice = cheapest
    ? `It needs the ${cheapest[0]} plan.`
    : "No plan does: pay by credits instead.";
  return forbidden(`The ${plan} plan does not include ${what}. ${advice}`, {
    code: "plan_required",
    upgrade: true,
  });
}

export function requirePlan(account: Account, agent: AnyAgent, config: Config): void {
  const refusal = planRefusal(account, agent, config);
  if (refusal) throw refusal;
}

export function requireTrial({ trial }: Config): void {
  if (trial.enabled) return;
  throw forbidden("The trial is off. Sign up to run an agent.", {
    code: "trial_off",
    upgrade: true,
  });
}
