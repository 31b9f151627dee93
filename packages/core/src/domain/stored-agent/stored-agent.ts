import type { AgentFields } from "@faregate/metadata";
import { type ApiError, forbidden, invalid } from "../../shared/api-error.ts";
import { isId } from "../../shared/ids.ts";
import type { Versioned } from "../../shared/versioned.ts";
import type { Config, Environment } from "../config.ts";

/** A stored agent's identity. What it does is in its versions. */
export interface AgentHead extends Versioned {
  id: string;
  accountId: string;
  createdAt: number;
  /** Sessions and runs that have one of its versions go on. */
  deletedAt?: number;
}

export interface AgentVersion {
  id: string;
  version: number;
  fields: AgentFields;
  /** Tells one request's write from another's. */
  request: string;
  at: number;
}

/** A stored agent at one of its versions. */
export interface StoredAgent {
  head: AgentHead;
  version: AgentVersion;
}

export const DEFAULT_ENVIRONMENT = "env_default";

/** The operator's settings, which decide what a stored agent may use. */
export interface AgentSettings {
  config: Config;
  defaultModel: string;
}

/** Refuses a new use of the agent with this name, if it is a stored one and those are turned off. */
export function storedAgentRefusal({ storedAgents }: Config, name: string): ApiError | undefined {
  if (storedAgents || !isId("agent", name)) return undefined;
  return forbidden("This service does not offer agents of your own. See GET /v1/agents.", {
    code: "stored_agents_off",
  });
}

export function findEnvironment({ environments }: Config, id: string): Environment | undefined {
  return Object.hasOwn(environments, id) ? environments[id] : undefined;
}

export function environmentOf(config: Config, id: string, param: string): Environment {
  const environment = findEnvironment(config, id);
  if (environment) return environment;
  throw invalid(param, `There is no environment "${id}". See GET /v1/environments.`);
}

export function modelsOf({ config, defaultModel }: AgentSettings, id: string): string[] {
  const listed = findEnvironment(config, id)?.models ?? [];
  return [...new Set(id === DEFAULT_ENVIRONMENT ? [defaultModel, ...listed] : listed)];
}
