import type { AgentFields } from "@faregate/metadata";
import type * as z from "zod";
import { Agent, type AnyAgent, type Price, type RunType } from "../../engine/agent.ts";
import { MCP_SERVER_NAME, mcpServer } from "../../engine/mcp/server.ts";
import type { JsonSchema } from "../../engine/model/model.ts";
import type { Tool, ToolSource } from "../../engine/tool.ts";
import { invalid } from "../../shared/api-error.ts";
import { publicUrlProblem } from "../../shared/public-address.ts";
import { codeAgent } from "../code-agents.ts";
import type { Config, Environment } from "../config.ts";
import { checkTime, customerSchema } from "./customer-schema.ts";
import {
  type AgentSettings,
  type AgentVersion,
  DEFAULT_ENVIRONMENT,
  environmentOf,
  modelsOf,
} from "./stored-agent.ts";

/**
 * Makes a customer's definition runnable, from nothing but what the environment offers. Throws, and
 * names the field, where it asks for more. It is called on every write and again for every run.
 */
export function buildAgent(
  settings: AgentSettings,
  { id, version, fields }: Pick<AgentVersion, "id" | "version" | "fields">,
  environmentId?: string | null,
): AnyAgent {
  const name = environmentId ?? fields.default_environment ?? DEFAULT_ENVIRONMENT;
  const param = environmentId ? "environment_id" : "default_environment";
  const environment = environmentOf(settings.config, name, param);
  const { limits } = environment;
  const models = modelsOf(settings, name).map((one): [string, string] => [one, one]);
  const model = pick("model", fields.model ?? settings.defaultModel, models);
  if (fields.web_search && !environment.webSearch)
    throw invalid("web_search", `${name} does not allow it.`);
  if (fields.output_schema && fields.output_schema.type !== "object") {
    throw invalid("output_schema", 'Must have "type": "object".');
  }
  const builtIn = settings.config.agents
    .filter((agent) => !agent.definition.external)
    .map((agent): [string, AnyAgent] => [agent.name, agent]);

  const time = checkTime();
  const schemaOf: SchemaOf = (json, param) =>
    json ? customerSchema(json, param, time) : undefined;

  return new Agent<unknown, unknown>({
    name: id,
    version,
    description: fields.description ?? undefined,
    model,
    instructions: fields.system ?? "",
    params: {
      temperature: fields.temperature ?? undefined,
      maxTokens: upTo("max_tokens", fields.max_tokens ?? limits.maxTokens, limits.maxTokens),
    },
    maxTurns: upTo("max_turns", fields.max_turns ?? Math.min(10, limits.maxTurns), limits.maxTurns),
    price: priceOf(settings, fields, environment),
    input: schemaOf(fields.input_schema, "input_schema"),
    output: schemaOf(fields.output_schema, "output_schema"),
    tools: [...toolsOf(fields, environment), ...serversOf(fields, environment)],
    handoffs: [...new Set(fields.handoffs)].map((target) => pick("handoffs", target, builtIn)),
    memory: fields.memory,
    webSearch: fields.web_search,
    runTypes:
      fields.run_types.length > 0
        ? fields.run_types.map((type, index) => runTypeOf(type, index, schemaOf))
        : undefined,
  });
}

export function withoutTokens(fields: AgentFields): AgentFields {
  const mcp_servers = fields.mcp_servers.map((server) =>
    typeof server === "string" ? server : { ...server, authorization_token: undefined },
  );
  return { ...fields, mcp_servers };
}

export function priceOf(
  { config, defaultModel }: AgentSettings,
  fields: AgentFields,
  environment: Environment | undefined,
): Price {
  if (environment && Object.hasOwn(config.models, fields.model ?? defaultModel)) {
    return { metered: true, maxCredits: environment.limits.maxCredits };
  }
  // A handoff must not be a cheaper way to a dearer agent.
  return Math.max(
    config.prices.storedAgent,
    ...fields.handoffs.map((name) => maxPriceOf(config, name)),
  );
}

function maxPriceOf(config: Config, agentName: string): number {
  const price = codeAgent(config, agentName)?.price ?? 0;
  return typeof price === "number" ? price : price.maxCredits;
}

function toolsOf({ tools }: AgentFields, environment: Environment): Tool[] {
  const offered = environment.tools.map((tool): [string, Tool] => [tool.name, tool]);
  return [...new Set(tools)].map((name) => pick("tools", name, offered));
}

function serversOf({ mcp_servers }: AgentFields, environment: Environment): ToolSource[] {
  const names = mcp_servers.map((server) => (typeof server === "string" ? server : server.name));
  return mcp_servers.map((server, index) => {
    const param = `mcp_servers.${index}`;
    if (names.indexOf(names[index] ?? "") < index)
      throw invalid(param, "Another server has this name.");
    if (typeof server === "string")
      return pick(param, server, Object.entries(environment.mcpServers));
    if (!environment.ownMcpServers)
      throw invalid(param, "The environment allows only the operator's servers.");
    const { name, url, authorization_token: token } = server;
    if (!MCP_SERVER_NAME.test(name))
      throw invalid(
        `${param}.name`,
        'Use up to 32 letters and digits, with single "-" or "_" between.',
      );
    const problem = publicUrlProblem(url);
    if (problem) throw invalid(`${param}.url`, problem);
    const headers = token ? { authorization: `Bearer ${token}` } : undefined;
    return mcpServer({
      name,
      url,
      headers,
      publicOnly: true,
      allow: server.allowed_tools,
      needsApproval: server.needs_approval,
    });
  });
}

function runTypeOf(
  type: AgentFields["run_types"][number],
  index: number,
  schemaOf: SchemaOf,
): RunType {
  const at = `run_types.${index}`;
  return {
    name: type.name,
    input: schemaOf(type.input_schema, `${at}.input_schema`),
    step: schemaOf(type.step_schema, `${at}.step_schema`),
    output: schemaOf(type.output_schema, `${at}.output_schema`),
    idleTimeoutMs: type.idle_timeout_seconds && type.idle_timeout_seconds * 1000,
  };
}

type SchemaOf = (json: JsonSchema | null | undefined, param: string) => z.ZodType | undefined;

function pick<Value>(param: string, name: string, offered: [string, Value][]): Value {
  const found = offered.find(([key]) => key === name);
  if (found) return found[1];
  const names = offered.map(([key]) => key).join(", ") || "none";
  throw invalid(param, `"${name}" is not on offer here. What is: ${names}.`);
}

function upTo(param: string, value: number, limit: number): number {
  if (value > limit) throw invalid(param, `The environment allows at most ${limit}.`);
  return value;
}
