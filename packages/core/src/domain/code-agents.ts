import type { AnyAgent } from "../engine/agent.ts";
import type { Config } from "./config.ts";

export function codeAgent({ agents }: Config, name: string): AnyAgent | undefined {
  return agents.find((agent) => agent.name === name);
}

export function modelIdOf({ definition }: AnyAgent, defaultModel: string): string {
  const { model = defaultModel } = definition;
  return typeof model === "string" ? model : model.id;
}
