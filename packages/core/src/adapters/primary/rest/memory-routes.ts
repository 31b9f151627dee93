import * as Wire from "@faregate/metadata";
import type { Account } from "../../../domain/account/account.ts";
import { AGENT_NAME } from "../../../engine/agent.ts";
import type { Memory } from "../../../engine/tools/memory.ts";
import type { Ports } from "../../../ports/ports.ts";
import { notFound } from "../../../shared/api-error.ts";
import { isId } from "../../../shared/ids.ts";
import { pageOf } from "../../../shared/pagination.ts";
import { pageRequest, showList } from "../http/paging.ts";
import { type Incoming, type Route, route } from "../http/route.ts";

export function memoryRoutes(ports: Ports): Route[] {
  // Any name will do: a nested agent, or one that is no longer deployed, may have left notes.
  async function memoryOf({ account, param }: Incoming & { account: Account }): Promise<Memory> {
    const agent = param("id");
    const head = isId("agent", agent) ? await ports.storedAgents.get(agent) : undefined;
    if (!AGENT_NAME.test(agent) && head?.accountId !== account.id) throw notFound("agent", agent);
    return ports.memories(account.id, agent);
  }

  return [
    route({
      method: "GET",
      path: "/v1/agents/:id/memory",
      summary: "List what an agent remembers about your account",
      access: "account",
      query: Wire.ItemsQuery,
      reply: Wire.listOf(Wire.MemoryNote),
      async handle(call): Promise<Wire.List<Wire.MemoryNote>> {
        const notes = await (await memoryOf(call)).list();
        const shown = notes.map(({ key, value }) => ({ id: key, value }));
        return showList(await pageOf(shown, pageRequest(call.query)));
      },
    }),
    route({
      method: "DELETE",
      path: "/v1/agents/:id/memory",
      summary: "Erase all that an agent remembers about your account",
      access: "account",
      async handle(call): Promise<void> {
        const memory = await memoryOf(call);
        await Promise.all((await memory.list()).map(({ key }) => memory.delete(key)));
      },
    }),
    route({
      method: "DELETE",
      path: "/v1/agents/:id/memory/:key",
      summary: "Erase one note",
      access: "account",
      async handle(call): Promise<void> {
        const memory = await memoryOf(call);
        const key = call.param("key");
        if (!(await memory.list()).some((note) => note.key === key)) throw notFound("note", key);
        await memory.delete(key);
      },
    }),
  ];
}
