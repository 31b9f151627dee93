import * as Wire from "@faregate/metadata";
import type * as z from "zod";
import { eventsOf } from "../../../domain/session/events.ts";
import type { Session } from "../../../domain/session/session.ts";
import { itemsIn, workspaceOf } from "../../../domain/session/timeline.ts";
import { inputFor } from "../../../engine/agent.ts";
import { ofType } from "../../../engine/journal/entry.ts";
import type { Ports } from "../../../ports/ports.ts";
import { pageOf } from "../../../shared/pagination.ts";
import { parseInput } from "../../../shared/validation.ts";
import { pinnedAgent } from "../../../usecases/catalog/find-agent.ts";
import { streamSession } from "../../../usecases/sessions/stream-session.ts";
import { loadTurns, loadView } from "../../../usecases/turns/load-timeline.ts";
import { streamRoutes } from "../http/event-stream.ts";
import { pageRequest, showList } from "../http/paging.ts";
import { type Route, route } from "../http/route.ts";
import type { HttpSettings } from "../http/server.ts";
import { fileRoutes } from "./file-routes.ts";
import { sessionIn } from "./session-routes.ts";
import { startRun } from "./start-and-poll.ts";

/** What is said in a session: its turns, and the ways to read them. */
export function conversationRoutes(ports: Ports, settings: HttpSettings): Route[] {
  function listing<Value extends { id: string }>(
    name: string,
    summary: string,
    schema: z.ZodType<Value>,
    read: (session: Session) => Promise<Value[]>,
  ): Route {
    return route({
      method: "GET",
      path: `/v1/sessions/:id/${name}`,
      summary,
      access: "account",
      query: Wire.ItemsQuery,
      reply: Wire.listOf(schema),
      handle: async (call) =>
        showList(await pageOf(await read(await sessionIn(ports, call)), pageRequest(call.query))),
    });
  }

  return [
    route({
      method: "POST",
      path: "/v1/sessions/:id/events",
      summary: "Send a message, and start a turn",
      access: "account",
      idempotent: true,
      query: Wire.WaitQuery,
      body: Wire.SendEvents,
      status: 202,
      reply: Wire.Run,
      async handle(call): Promise<Wire.Run> {
        const { events, metadata, max_credits: maxCredits, webhook_url: webhookUrl } = call.body;
        const session = await sessionIn(ports, call);
        const agent = await pinnedAgent(ports, session);
        const texts = events.flatMap(({ content }) =>
          typeof content === "string" ? content : content.map(({ text }) => text),
        );
        const input = inputFor(agent, texts.join("\n\n"));
        parseInput(agent.input, input, "events");
        return startRun(ports, call, { agent, input, session, metadata, maxCredits, webhookUrl });
      },
    }),
    listing("items", "List the history as the next turn will see it", Wire.Item, async (session) =>
      itemsIn((await loadView(ports, session)).history),
    ),
    listing("events", "List all that ever happened", Wire.SessionEvent, async (session) =>
      eventsOf(session, await loadTurns(ports, session)),
    ),
    listing(
      "states",
      "List the states of the history, oldest first",
      Wire.StateChange,
      async (session) =>
        (await loadView(ports, session)).history.flatMap(({ runId, entries }) =>
          ofType(entries, "state").map(({ id, state, at }) => ({
            id: `item_${id}`,
            run_id: runId,
            state,
            created_at: new Date(at).toISOString(),
          })),
        ),
    ),
    ...fileRoutes("/v1/sessions/:id", async (call) =>
      workspaceOf(await loadView(ports, await sessionIn(ports, call))),
    ),
    ...streamRoutes(ports, settings, {
      path: "/v1/sessions/:id/events/stream",
      what: "session",
      open: (accountId, id, lastEventId) => streamSession(ports, accountId, id, lastEventId),
    }),
  ];
}
