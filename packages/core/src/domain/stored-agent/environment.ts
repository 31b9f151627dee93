import { invalid } from "../../shared/api-error.ts";
import type { Config, Environment } from "../config.ts";

export const DEFAULT_ENVIRONMENT = "env_default";

/** The operator's settings, which decide what a stored agent may use. */
export interface AgentSettings {
  config: Config;
  defaultModel: string;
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
