import * as Wire from "@faregate/metadata";
import { modelIdOf } from "../../domain/code-agents.ts";
import { priceOf, withoutTokens } from "../../domain/stored-agent/build-agent.ts";
import {
  type AgentSettings,
  DEFAULT_ENVIRONMENT,
  findEnvironment,
  modelsOf,
} from "../../domain/stored-agent/environment.ts";
import type { AnyAgent, Price } from "../../engine/agent.ts";
import { toJsonSchema } from "../../engine/tool.ts";
import type { Saved } from "./save-agent.ts";

export function showStoredAgent(
  host: AgentSettings,
  { head, version: { version, fields, at } }: Saved,
): Wire.Agent {
  const default_environment = fields.default_environment ?? DEFAULT_ENVIRONMENT;
  return {
    type: "agent",
    id: head.id,
    built_in: false,
    ...withoutTokens(fields),
    instructions: fields.system,
    default_environment,
    price: showPrice(priceOf(host, fields, findEnvironment(host.config, default_environment))),
    example: null,
    version,
    created_at: new Date(head.createdAt).toISOString(),
    updated_at: new Date(at).toISOString(),
  };
}

/** What a caller needs to use it. Its prompt and tools are the operator's own. */
export function showCodeAgent(host: AgentSettings, agent: AnyAgent): Wire.Agent {
  const { description = null, output, example = null } = agent.definition;
  return {
    type: "agent",
    id: agent.name,
    built_in: true,
    ...Wire.AgentFields.parse({ name: agent.name }),
    description,
    instructions: null,
    model: modelIdOf(agent, host.defaultModel),
    input_schema: toJsonSchema(agent.input),
    output_schema: output ? toJsonSchema(output) : null,
    default_environment: DEFAULT_ENVIRONMENT,
    price: showPrice(agent.price),
    example,
    version: agent.version,
    created_at: null,
    updated_at: null,
  };
}

export function showEnvironments(host: AgentSettings): Wire.Environment[] {
  return Object.entries(host.config.environments).map(([id, { limits, ...environment }]) => ({
    type: "environment",
    id,
    models: modelsOf(host, id),
    tools: environment.tools.map(({ name, description }) => ({ name, description })),
    mcp_servers: Object.keys(environment.mcpServers),
    own_mcp_servers: environment.ownMcpServers,
    web_search: environment.webSearch,
    limits: {
      max_turns: limits.maxTurns,
      max_tokens: limits.maxTokens,
      max_credits: limits.maxCredits,
    },
  }));
}

function showPrice(price: Price): Wire.Agent["price"] {
  return typeof price === "number"
    ? { metered: false, credits: price }
    : { metered: true, credits: price.maxCredits };
}
