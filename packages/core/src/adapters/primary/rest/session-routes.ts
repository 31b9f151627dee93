import * as Wire from "@faregate/metadata";
import { restrictedKeyId } from "../../../domain/account/restriction.ts";
import { stateChangesOf } from "../../../domain/session/events.ts";
import type { Session } from "../../../domain/session/session.ts";
import { itemsIn, type View, workspaceOf } from "../../../domain/session/timeline.ts";
import type { Ports } from "../../../ports/ports.ts";
import { CANCEL_WAIT_MS } from "../../../usecases/runs/cancel-run.ts";
import {
  archiveSession,
  cancelSession,
  updateSession,
} from "../../../usecases/sessions/change-session.ts";
import { startSession } from "../../../usecases/sessions/create-session.ts";
import { deleteSession } from "../../../usecases/sessions/delete-session.ts";
import { forkSession, rewindSession } from "../../../usecases/sessions/fork-and-rewind.ts";
import { getSession } from "../../../usecases/sessions/get-session.ts";
import { listEvents, listSessions, showSession } from "../../../usecases/sessions/show-session.ts";
import { streamSession } from "../../../usecases/sessions/stream-session.ts";
import { loadView } from "../../../usecases/turns/load-timeline.ts";
import { streamRoutes } from "../http/event-stream.ts";
import { type AccountCall, listRoute, type Route, route } from "../http/route.ts";
import type { HttpSettings } from "../http/server.ts";
import { fileRoutes } from "./run-content-routes.ts";
import { postRun, STARTS_RUN } from "./run-routes.ts";

export function sessionIn(ports: Ports, { account, param }: AccountCall): Promise<Session> {
  return getSession(ports, account.id, param("id"));
}

export function sessionRoutes(ports: Ports): Route[] {
  const show = async (session: Promise<Session>): Promise<Wire.Session> =>
    showSession(ports, await session);

  return [
    route("POST", "/v1/sessions", {
      summary: "Create a session",
      body: Wire.CreateSession,
      status: 201,
      reply: Wire.Session,
      handle: ({ account, body }) => show(startSession(ports, account, body)),
    }),
    listRoute("/v1/sessions", {
      summary: "List sessions. Filter by metadata with metadata[key]=value",
      query: Wire.SessionsQuery,
      item: Wire.Session,
      list: ({ account, query, url }) =>
        listSessions(ports, account, { ...query, metadata: metadataFilterOf(url) }),
    }),
    route("GET", "/v1/sessions/:id", {
      summary: "Get a session",
      reply: Wire.Session,
      handle: (call) => show(sessionIn(ports, call)),
    }),
    route("PATCH", "/v1/sessions/:id", {
      summary: "Change a session's title or metadata",
      body: Wire.UpdateSession,
      reply: Wire.Session,
      handle: async (call) => show(updateSession(ports, await sessionIn(ports, call), call.body)),
    }),
    route("DELETE", "/v1/sessions/:id", {
      summary: "Delete a session and its content",
      handle: async (call) => deleteSession(ports, await sessionIn(ports, call), CANCEL_WAIT_MS),
    }),
    route("POST", "/v1/sessions/:id/fork", {
      summary: "Start a new session from a point of this one",
      body: Wire.ForkSession,
      status: 201,
      reply: Wire.Session,
      async handle(call): Promise<Wire.Session> {
        const { from_item: itemId, title } = call.body;
        const keyId = restrictedKeyId(call.account);
        return show(forkSession(ports, await sessionIn(ports, call), { itemId, title, keyId }));
      },
    }),
    route("POST", "/v1/sessions/:id/rewind", {
      summary: "Take the history back to an item",
      body: Wire.RewindSession,
      reply: Wire.Session,
      async handle(call): Promise<Wire.Session> {
        const { to_item, rewind_files } = call.body;
        return show(rewindSession(ports, await sessionIn(ports, call), to_item, rewind_files));
      },
    }),
    route("POST", "/v1/sessions/:id/cancel", {
      summary: "End a session for good, and cancel its turn",
      reply: Wire.Session,
      handle: async (call) =>
        show(cancelSession(ports, await sessionIn(ports, call), CANCEL_WAIT_MS)),
    }),
    route("POST", "/v1/sessions/:id/archive", {
      summary: "End an idle session for good",
      reply: Wire.Session,
      handle: async (call) => show(archiveSession(ports, await sessionIn(ports, call))),
    }),
  ];
}

function metadataFilterOf({ searchParams }: URL): [string, string][] {
  return [...searchParams].flatMap(([name, value]): [string, string][] => {
    const field = /^metadata\[(.+)\]$/s.exec(name)?.[1];
    return field === undefined ? [] : [[field, value]];
  });
}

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
