import * as Wire from "@faregate/metadata";
import * as z from "zod";
import { codeAgent } from "../../../domain/code-agents.ts";
import type { Ports } from "../../../ports/ports.ts";
import { invalid } from "../../../shared/api-error.ts";
import { fillPage, type PageRequest, type Positioned, pageOf } from "../../../shared/pagination.ts";
import { findAgent, getStoredAgent } from "../../../usecases/catalog/find-agent.ts";
import {
  createAgent,
  deleteAgent,
  editableAgent,
  updateAgent,
} from "../../../usecases/catalog/save-agent.ts";
import {
  showCodeAgent,
  showEnvironments,
  showStoredAgent,
} from "../../../usecases/catalog/show-agent.ts";
import { pageRequest, showList } from "../http/paging.ts";
import { type Route, route } from "../http/route.ts";

const AgentList = Wire.listOf(Wire.Agent);
const VersionQuery = z.object({ version: z.coerce.number().int().min(1).optional() });

export function catalogRoutes(ports: Ports): Route[] {
  return [
    route({
      method: "GET",
      path: "/v1/agents",
      summary: "List your stored agents, newest first, and then the built-in ones",
      access: "account",
      query: Wire.PageQuery,
      reply: AgentList,
      handle: async ({ account, query }) =>
        showList(
          await fillPage(
            allAgents(ports, account.id, pageRequest(query)),
            query.limit,
            (agent) => agent,
          ),
        ),
    }),
    route({
      method: "POST",
      path: "/v1/agents",
      summary: "Store an agent",
      access: "account",
      body: Wire.CreateAgent,
      status: 201,
      reply: Wire.Agent,
      handle: async ({ account, body }) =>
        showStoredAgent(ports, await createAgent(ports, account, fieldsOf(body))),
    }),
    route({
      method: "GET",
      path: "/v1/agents/:id",
      summary: "Get an agent",
      access: "account",
      query: VersionQuery,
      reply: Wire.Agent,
      async handle({ account, param, query }): Promise<Wire.Agent> {
        const id = param("id");
        if (codeAgent(ports.config, id))
          return showCodeAgent(ports, (await findAgent(ports, account.id, id, query)).agent);
        return showStoredAgent(ports, await getStoredAgent(ports, account.id, id, query.version));
      },
    }),
    route({
      method: "PUT",
      path: "/v1/agents/:id",
      summary: "Replace a stored agent, as its next version",
      access: "account",
      body: Wire.UpdateAgent,
      reply: Wire.Agent,
      async handle({ account, param, body }): Promise<Wire.Agent> {
        const saved = await editableAgent(ports, account.id, param("id"));
        const fields = fieldsOf(body, saved.version.fields.system);
        return showStoredAgent(
          ports,
          await updateAgent(ports, account, saved, body.version, fields),
        );
      },
    }),
    route({
      method: "DELETE",
      path: "/v1/agents/:id",
      summary: "Delete a stored agent. Its sessions go on",
      access: "account",
      handle: async ({ account, param }) =>
        deleteAgent(ports, await editableAgent(ports, account.id, param("id"))),
    }),
    route({
      method: "GET",
      path: "/v1/agents/:id/versions",
      summary: "List an agent's versions, newest first",
      access: "account",
      query: Wire.PageQuery,
      reply: AgentList,
      async handle({ account, param, query }): Promise<Wire.List<Wire.Agent>> {
        const inCode = codeAgent(ports.config, param("id"));
        if (inCode) return showList({ values: [showCodeAgent(ports, inCode)] });
        const { head } = await getStoredAgent(ports, account.id, param("id"));
        const versions = ports.storedAgents.versions(head.id, pageRequest(query));
        return showList(
          await fillPage(versions, query.limit, (version) =>
            showStoredAgent(ports, { head, version }),
          ),
        );
      },
    }),
    route({
      method: "GET",
      path: "/v1/environments",
      summary: "List what stored agents may use",
      access: "account",
      query: Wire.ItemsQuery,
      reply: Wire.listOf(Wire.Environment),
      handle: async ({ query }) =>
        showList(await pageOf(showEnvironments(ports), pageRequest(query))),
    }),
  ];
}

/** A client that sends back what it read has both names, and has edited only one of them. */
function fieldsOf(
  body: z.output<typeof Wire.CreateAgent>,
  before?: string | null,
): Wire.AgentFields {
  const given = [...new Set([body.system, body.instructions])].filter(
    (text) => typeof text === "string",
  );
  const [system = null, other] = given.length > 1 ? given.filter((text) => text !== before) : given;
  if (other !== undefined)
    throw invalid(
      "instructions",
      "It is another name for system. Send one, or the same text in both.",
    );
  return Wire.AgentFields.parse({ ...body, system });
}

const BUILT_IN = "built-in:";

async function* allAgents(
  ports: Ports,
  accountId: string,
  page: PageRequest,
): AsyncGenerator<Positioned<Wire.Agent>> {
  const lastBuiltIn = page.after?.startsWith(BUILT_IN)
    ? Number(page.after.slice(BUILT_IN.length))
    : -1;
  if (lastBuiltIn === -1) {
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
