import * as Wire from "@faregate/metadata";
import type { Account } from "../../../domain/account/account.ts";
import { patchMetadata } from "../../../domain/metadata.ts";
import { requirePlan } from "../../../domain/plan/plan.ts";
import type { Session } from "../../../domain/session/session.ts";
import type { Ports } from "../../../ports/ports.ts";
import { findAgent, pinnedAgent } from "../../../usecases/catalog/find-agent.ts";
import { CANCEL_WAIT_MS } from "../../../usecases/runs/cancel-run.ts";
import { createSession } from "../../../usecases/sessions/create-session.ts";
import { deleteSession } from "../../../usecases/sessions/delete-session.ts";
import { archiveSession, cancelSession } from "../../../usecases/sessions/end-session.ts";
import { forkSession, rewindSession } from "../../../usecases/sessions/fork-and-rewind.ts";
import { changeSession, getSession } from "../../../usecases/sessions/get-session.ts";
import { listSessions } from "../../../usecases/sessions/list-sessions.ts";
import { showSession } from "../../../usecases/sessions/show-session.ts";
import { pageRequest, showList } from "../http/paging.ts";
import { type Incoming, type Route, route } from "../http/route.ts";

export function sessionIn(
  ports: Ports,
  { account, param }: Incoming & { account: Account },
): Promise<Session> {
  return getSession(ports, account.id, param("id"));
}

export function sessionRoutes(ports: Ports): Route[] {
  const one = { access: "account", reply: Wire.Session } as const;
  const show = async (session: Promise<Session>): Promise<Wire.Session> =>
    showSession(ports, await session);

  return [
    route({
      ...one,
      method: "POST",
      path: "/v1/sessions",
      summary: "Create a session",
      body: Wire.CreateSession,
      status: 201,
      async handle({ account, body }): Promise<Wire.Session> {
        const { id, version } =
          typeof body.agent === "string" ? { id: body.agent, version: undefined } : body.agent;
        const found = await findAgent(ports, account.id, id, {
          version,
          environmentId: body.environment_id,
        });
        requirePlan(account, found.agent, ports.config);
        const { title, metadata, ttl_seconds: ttlSeconds } = body;
        return show(createSession(ports, account.id, { ...found, title, metadata, ttlSeconds }));
      },
    }),
    route({
      method: "GET",
      path: "/v1/sessions",
      summary: "List sessions. Filter by metadata with metadata[key]=value",
      access: "account",
      query: Wire.SessionsQuery,
      reply: Wire.listOf(Wire.Session),
      async handle({ account, query, url }): Promise<Wire.List<Wire.Session>> {
        const metadata = [...url.searchParams].flatMap(([name, value]): [string, string][] => {
          const field = /^metadata\[(.+)\]$/s.exec(name)?.[1];
          return field === undefined ? [] : [[field, value]];
        });
        return showList(
          await listSessions(ports, account.id, { ...query, metadata }, pageRequest(query)),
        );
      },
    }),
    route({
      ...one,
      method: "GET",
      path: "/v1/sessions/:id",
      summary: "Get a session",
      handle: (call) => show(sessionIn(ports, call)),
    }),
    route({
      ...one,
      method: "PATCH",
      path: "/v1/sessions/:id",
      summary: "Change a session's title or metadata",
      body: Wire.UpdateSession,
      async handle(call): Promise<Wire.Session> {
        const known = await sessionIn(ports, call);
        const { title, metadata } = call.body;
        const schema =
          metadata === undefined
            ? undefined
            : (await pinnedAgent(ports, known)).definition.metadata?.session;
        return show(
          changeSession(ports, known, (session) => ({
            ...session,
            title: title === undefined ? session.title : title,
            metadata: patchMetadata(session.metadata, metadata, schema),
          })),
        );
      },
    }),
    route({
      method: "DELETE",
      path: "/v1/sessions/:id",
      summary: "Delete a session and its content",
      access: "account",
      handle: async (call) => deleteSession(ports, await sessionIn(ports, call), CANCEL_WAIT_MS),
    }),
    route({
      ...one,
      method: "POST",
      path: "/v1/sessions/:id/fork",
      summary: "Start a new session from a point of this one",
      body: Wire.ForkSession,
      status: 201,
      handle: async (call) =>
        show(
          forkSession(ports, await sessionIn(ports, call), {
            itemId: call.body.from_item,
            title: call.body.title,
          }),
        ),
    }),
    route({
      ...one,
      method: "POST",
      path: "/v1/sessions/:id/rewind",
      summary: "Take the history back to an item",
      body: Wire.RewindSession,
      handle: async (call) =>
        show(
          rewindSession(
            ports,
            await sessionIn(ports, call),
            call.body.to_item,
            call.body.rewind_files,
          ),
        ),
    }),
    route({
      ...one,
      method: "POST",
      path: "/v1/sessions/:id/cancel",
      summary: "End a session for good, and cancel its turn",
      handle: async (call) =>
        show(cancelSession(ports, await sessionIn(ports, call), CANCEL_WAIT_MS)),
    }),
    route({
      ...one,
      method: "POST",
      path: "/v1/sessions/:id/archive",
      summary: "End an idle session for good",
      handle: async (call) => show(archiveSession(ports, await sessionIn(ports, call))),
    }),
  ];
}
