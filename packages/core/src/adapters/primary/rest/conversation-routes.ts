import * as Wire from "@faregate/metadata";
import { stateChangesOf } from "../../../domain/session/events.ts";
import type { View } from "../../../domain/session/timeline.ts";
import { itemsIn, workspaceOf } from "../../../domain/session/timeline.ts";
import type { Ports } from "../../../ports/ports.ts";
import { listEvents } from "../../../usecases/sessions/show-session.ts";
import { streamSession } from "../../../usecases/sessions/stream-session.ts";
import { loadView } from "../../../usecases/turns/load-timeline.ts";
import { streamRoutes } from "../http/event-stream.ts";
import type { AccountCall } from "../http/route.ts";
import { listRoute, type Route, route } from "../http/route.ts";
import type { HttpSettings } from "../http/server.ts";
import { fileRoutes } from "./file-routes.ts";
import { postRun, STARTS_RUN } from "./run-routes.ts";
import { sessionIn } from "./session-routes.ts";

/** What is said in a session: its turns, and the ways to read them. */
export function conversationRoutes(ports: Ports, settings: HttpSettings): Route[] {
  const viewIn = async (call: AccountCall): Promise<View> =>
    loadView(ports, await sessionIn(ports, call));

  return [
    route("POST", "/v1/sessions/:id/events", {
      ...STARTS_RUN,
      summary: "Send a message, and start a turn",
      body: Wire.SendEvents,
      handle(call): Promise<Wire.Run> {
        const { events, metadata, max_credits: maxCredits, webhook_url: webhookUrl } = call.body;
        const texts = events.flatMap(({ content }) =>
          typeof content === "string" ? content : content.map(({ text }) => text),
        );
        return postRun(ports, call, {
          input: texts.join("\n\n"),
          inputParam: "events",
          loadSession: () => sessionIn(ports, call),
          metadata,
          maxCredits,
          webhookUrl,
        });
      },
    }),
    listRoute("/v1/sessions/:id/items", {
      summary: "List the history as the next turn will see it",
      query: Wire.ItemsQuery,
      item: Wire.Item,
      list: async (call) => itemsIn((await viewIn(call)).history),
    }),
    listRoute("/v1/sessions/:id/events", {
      summary: "List all that ever happened",
      query: Wire.ItemsQuery,
      item: Wire.SessionEvent,
      list: async (call) => listEvents(ports, await sessionIn(ports, call)),
    }),
    listRoute("/v1/sessions/:id/states", {
      summary: "List the states of the history, oldest first",
      query: Wire.ItemsQuery,
      item: Wire.StateChange,
      list: async (call) => stateChangesOf(await viewIn(call)),
    }),
    ...fileRoutes("/v1/sessions/:id", async (call) => workspaceOf(await viewIn(call))),
    ...streamRoutes(ports, settings, {
      path: "/v1/sessions/:id/events/stream",
      what: "session",
      open: streamSession,
    }),
  ];
}
