import * as Wire from "@faregate/metadata";
import * as z from "zod";
import type { Ports } from "../../../ports/ports.ts";
import { eraseNotes, listNotes } from "../../../usecases/catalog/agent-memory.ts";
import { createAgent, deleteAgent, updateAgent } from "../../../usecases/catalog/save-agent.ts";
import {
  listAgents,
  listAgentVersions,
  showEnvironments,
  showStoredAgent,
  viewAgent,
} from "../../../usecases/catalog/show-agent.ts";
import { listRoute, type Route, route } from "../http/route.ts";

const VersionQuery = z.object({ version: z.coerce.number().int().min(1).optional() });

export function catalogRoutes(ports: Ports): Route[] {
  return [
    listRoute("/v1/agents", {
      summary: "List your stored agents, newest first, and then the built-in ones",
      query: Wire.PageQuery,
      item: Wire.Agent,
      list: ({ account, query }) => listAgents(ports, account.id, query),
    }),
    route("POST", "/v1/agents", {
      summary: "Store an agent",
      body: Wire.CreateAgent,
      status: 201,
      reply: Wire.Agent,
      handle: async ({ account, body }) =>
        showStoredAgent(ports, await createAgent(ports, account, body)),
    }),
    route("GET", "/v1/agents/:id", {
      summary: "Get an agent",
      query: VersionQuery,
      reply: Wire.Agent,
      handle: ({ account, param, query }) =>
        viewAgent(ports, account.id, param("id"), query.version),
    }),
    route("PUT", "/v1/agents/:id", {
      summary: "Replace a stored agent, as its next version",
      body: Wire.UpdateAgent,
      reply: Wire.Agent,
      handle: async ({ account, param, body }) =>
        showStoredAgent(ports, await updateAgent(ports, account, param("id"), body)),
    }),
    route("DELETE", "/v1/agents/:id", {
      summary: "Delete a stored agent. Its sessions go on",
      handle: ({ account, param }) => deleteAgent(ports, account.id, param("id")),
    }),
    listRoute("/v1/agents/:id/versions", {
      summary: "List an agent's versions, newest first",
      query: Wire.PageQuery,
      item: Wire.Agent,
      list: ({ account, param, query }) => listAgentVersions(ports, account.id, param("id"), query),
    }),
    listRoute("/v1/environments", {
      summary: "List what stored agents may use",
      query: Wire.ItemsQuery,
      item: Wire.Environment,
      list: async () => showEnvironments(ports),
    }),
  ];
}

export function memoryRoutes(ports: Ports): Route[] {
  return [
    listRoute("/v1/agents/:id/memory", {
      summary: "List what an agent remembers about your account",
      query: Wire.ItemsQuery,
      item: Wire.MemoryNote,
      list: ({ account, param }) => listNotes(ports, { accountId: account.id, agent: param("id") }),
    }),
    route("DELETE", "/v1/agents/:id/memory", {
      summary: "Erase all that an agent remembers about your account",
      handle: ({ account, param }) =>
        eraseNotes(ports, { accountId: account.id, agent: param("id") }),
    }),
    route("DELETE", "/v1/agents/:id/memory/:key", {
      summary: "Erase one note",
      handle: ({ account, param }) =>
        eraseNotes(ports, { accountId: account.id, agent: param("id") }, param("key")),
    }),
  ];
}
