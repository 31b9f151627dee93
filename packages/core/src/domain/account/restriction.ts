import type { AnyAgent } from "../../engine/agent.ts";
import { type ApiError, forbidden, notFound } from "../../shared/api-error.ts";
import { derivedId, isId } from "../../shared/ids.ts";
import { codeAgent } from "../code-agents.ts";
import type { Config } from "../config.ts";
import type { Run } from "../run/run.ts";
import type { Account, BudgetChange } from "./account.ts";
import type { ApiKey, Restriction } from "./api-key.ts";

/** An account, with the key that it is acting through. The trial and the library have no key. */
export interface Caller extends Account {
  key?: ApiKey;
}

/** The id of the caller's key, if that key sees only what it made itself. */
export function restrictedKeyId({ key }: Pick<Caller, "key">): string | undefined {
  return key?.restriction && key.id;
}

/** Whether a run or a session of the account is within the caller's sight. */
export function canSee(caller: Pick<Caller, "key">, made: { keyId?: string }): boolean {
  return !caller.key?.restriction || made.keyId === caller.key.id;
}

export function requireOwnSession(caller: Caller, session: { id: string; keyId?: string }): void {
  if (!canSee(caller, session)) throw notFound("session", session.id);
}

/** A restricted key has idempotency keys of its own, so that a replay finds nobody else's run. */
export function runIdFor(caller: Caller, idempotencyKey: string): string {
  return derivedId("run", restrictedKeyId(caller) ?? caller.id, idempotencyKey);
}

export function keyRestricted(what: string): ApiError {
  return forbidden(`This key is restricted, and may not ${what}.`, { code: "key_restricted" });
}

/**
 * Why the caller's key may not use the agent, if it may not. As with a plan, a stored agent needs its
 * handoffs to be allowed too, and an agent in code is just not offered those that are not.
 */
export function agentRefusal({ key }: Caller, agent: AnyAgent): ApiError | undefined {
  const allowed = key?.restriction?.agents;
  if (!allowed) return undefined;
  const { handoffs } = agent.definition;
  const targets = isId("agent", agent.name) && Array.isArray(handoffs) ? handoffs : [];
  const missing = [agent, ...targets].find(({ name }) => !allowed.includes(name));
  return missing && keyRestricted(`use "${missing.name}". It may use: ${allowed.join(", ")}`);
}

/** A webhook is signed with the account's secret, so the key could send events in the account's name. */
export function webhookRefusal({ key }: Caller, url: string | undefined): ApiError | undefined {
  return key?.restriction && url !== undefined ? keyRestricted("set a webhook_url") : undefined;
}

/** An agent that is not served by itself cannot be listed. It counts as part of the one that uses it. */
export function allowsHandoff(
  restriction: Restriction | undefined,
  name: string,
  config: Config,
): boolean {
  return !restriction?.agents || restriction.agents.includes(name) || !codeAgent(config, name);
}

/** The name under which an agent's notes are kept. A restricted key shares none with its account. */
export function memoryNameOf({ keyId, restriction }: Run, agent: string): string {
  return restriction ? `${keyId}#${agent}` : agent;
}

/** The credits that the caller's key may still spend. */
export function budgetLeft({ key, budgets }: Caller): number {
  return key?.restriction?.maxCredits === undefined ? Infinity : (budgets[key.id] ?? 0);
}

/**
 * What a run takes from its key's budget, less what it has `used`. That goes by the price and not by
 * the hold, so a budget also binds on an unlimited plan.
 */
export function budgetShareOf(
  { keyId, restriction, price }: Pick<Run, "keyId" | "restriction" | "price">,
  used = 0,
): BudgetChange | undefined {
  const amount = price - used;
  return keyId && restriction?.maxCredits !== undefined && amount > 0
    ? { keyId, amount }
    : undefined;
}
