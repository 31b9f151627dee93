import * as Wire from "@faregate/metadata";
import { showBrand } from "../../domain/brand.ts";
import { codeAgent, modelIdOf } from "../../domain/code-agents.ts";
import type { Config } from "../../domain/config.ts";
import { plansOnSale } from "../../domain/plan/on-sale.ts";
import { trialAgents } from "../../domain/plan/plan.ts";
import { publicModel, traceOf } from "../../domain/run/trace.ts";
import { priceOf, withoutTokens } from "../../domain/stored-agent/build-agent.ts";
import {
  type AgentSettings,
  DEFAULT_ENVIRONMENT,
  findEnvironment,
  modelsOf,
  type StoredAgent,
} from "../../domain/stored-agent/stored-agent.ts";
import type { AnyAgent, Price } from "../../engine/agent.ts";
import { toJsonSchema } from "../../engine/tool.ts";
import type { Ports } from "../../ports/ports.ts";
import { fillPage, type Listing, type PageRequest, showList } from "../../shared/pagination.ts";
import { type CatalogPorts, findAgent, getStoredAgent } from "./find-agent.ts";

export function showStoredAgent(
  settings: AgentSettings,
  { head, version: { version, fields, at } }: StoredAgent,
): Wire.Agent {
  const default_environment = fields.default_environment ?? DEFAULT_ENVIRONMENT;
  return {
    type: "agent",
    id: head.id,
    built_in: false,
    ...withoutTokens(fields),
    instructions: fields.system,
    default_environment,
    price: showPrice(
      priceOf(settings, fields, findEnvironment(settings.config, default_environment)),
    ),
    example: null,
    version,
    created_at: new Date(head.createdAt).toISOString(),
    updated_at: new Date(at).toISOString(),
  };
}

/** What a caller needs to use it. Its prompt and tools are the operator's own. */
export function showCodeAgent(settings: AgentSettings, agent: AnyAgent): Wire.Agent {
  const { description = null, output, example = null } = agent.definition;
  return {
    type: "agent",
    id: agent.name,
    built_in: true,
    ...Wire.AgentFields.parse({ name: agent.name }),
    description,
    instructions: null,
    model: traceOf(agent) ? null : modelIdOf(agent, settings.defaultModel),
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

export function showEnvironments(settings: AgentSettings): Wire.Environment[] {
  return Object.entries(settings.config.environments).map(([id, { limits, ...environment }]) => ({
    type: "environment",
    id,
    // An agent that names no model still gets the default one, if that is private.
    models: modelsOf(settings, id).filter(
      (model) => environment.models.includes(model) || model === publicModel(settings),
    ),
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

export async function viewAgent(
  ports: CatalogPorts,
  accountId: string,
  id: string,
  version: number | undefined,
): Promise<Wire.Agent> {
  return codeAgent(ports.config, id)
    ? showCodeAgent(ports, (await findAgent(ports, accountId, id, { version })).agent)
    : showStoredAgent(ports, await getStoredAgent(ports, accountId, id, version));
}

/** Newest first. An agent in code has only the version that is deployed. */
export async function listAgentVersions(
  ports: CatalogPorts,
  accountId: string,
  id: string,
  query: Wire.PageQuery,
): Promise<Wire.List<Wire.Agent>> {
  const inCode = codeAgent(ports.config, id);
  if (inCode) return showList([showCodeAgent(ports, inCode)]);
  const { head } = await getStoredAgent(ports, accountId, id);
  return fillPage(
    query,
    (page) => ports.storedAgents.versions(id, page),
    (version) => showStoredAgent(ports, { head, version }),
  );
}

/** The account's stored agents, newest first, and then those in code. */
export function listAgents(
  ports: CatalogPorts,
  accountId: string,
  query: Wire.PageQuery,
): Promise<Wire.List<Wire.Agent>> {
  return fillPage(
    query,
    (page) => allAgents(ports, accountId, page),
    (agent) => agent,
  );
}

const BUILT_IN = "built-in:";

async function* allAgents(
  ports: CatalogPorts,
  accountId: string,
  page: PageRequest,
): Listing<Wire.Agent> {
  const lastBuiltIn = page.after?.startsWith(BUILT_IN)
    ? Number(page.after.slice(BUILT_IN.length))
    : -1;
  if (lastBuiltIn === -1 && ports.config.storedAgents) {
    for await (const { position, value: head } of ports.storedAgents.list(accountId, page)) {
      const version = await ports.storedAgents.version(head.id);
      if (version) yield { position, value: showStoredAgent(ports, { head, version }) };
    }
  }
  for (const [index, agent] of ports.config.agents.entries()) {
    if (index > lastBuiltIn)
      yield { position: BUILT_IN + index, value: showCodeAgent(ports, agent) };
  }
}

/** What is on offer to a visitor. `billing` is whether payments are set up. */
export function showCatalog(
  settings: AgentSettings & Pick<Ports, "mailer">,
  billing: boolean,
): Wire.Catalog {
  const { config } = settings;
  return {
    brand: showBrand(config.brand),
    model: publicModel(settings),
    agents: config.agents.map((agent) => showCodeAgent(settings, agent)),
    plans: showPlans(config),
    packs: Object.entries(config.packs).map(([id, { credits, priceUsd }]) => ({
      id,
      credits,
      price_usd: priceUsd,
    })),
    billing,
    signup: config.signup.enabled,
    email_sign_in: settings.mailer !== undefined,
    stored_agents: config.storedAgents,
    trial: config.trial.enabled
      ? {
          agents: trialAgents(config).map(({ name }) => name),
          runs: config.trial.perAddress,
          max_characters: config.trial.maxCharacters,
        }
      : null,
  };
}

export function showPlans(config: Config): Wire.Plan[] {
  return plansOnSale(config).map(([id, { name, priceUsd, credits, agents }]) => ({
    type: "plan",
    id,
    name,
    price_usd: priceUsd,
    credits: credits === "unlimited" ? null : credits,
    agents: agents?.filter((name) => config.storedAgents || name !== "stored") ?? null,
  }));
}
