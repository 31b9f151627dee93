import * as Wire from "@faregate/metadata/run";
import type { Run } from "../../../domain/run/run.ts";
import type { Ports } from "../../../ports/ports.ts";
import { isRecord } from "../../../shared/json.ts";
import { parseInput } from "../../../shared/validation.ts";
import { CANCEL_WAIT_MS, cancelRun } from "../../../usecases/runs/cancel-run.ts";
import { startClientRun, updateClientRun } from "../../../usecases/runs/client-run.ts";
import { decideApproval } from "../../../usecases/runs/decide-approval.ts";
import { getRun, listRuns, pollRun, type Wait } from "../../../usecases/runs/get-run.ts";
import { showRun } from "../../../usecases/runs/show-run.ts";
import { type StartRequest, startRun } from "../../../usecases/runs/start-run.ts";
import { getSession } from "../../../usecases/sessions/get-session.ts";
import { readJson } from "../http/body.ts";
import { type AccountCall, listRoute, type Route, route } from "../http/route.ts";

/** What every route that starts a run has in common. */
export const STARTS_RUN = {
  idempotent: true,
  query: Wire.WaitQuery,
  status: 202,
  reply: Wire.Run,
} as const;

type WaitingCall = AccountCall<{ wait: number }>;

/** Hands a request to `startRun`, and tells the caller where to poll. */
export async function postRun(
  ports: Ports,
  call: WaitingCall,
  wanted: StartRequest,
): Promise<Wire.Run> {
  const { account, idempotencyKey } = call;
  return withLocation(
    call,
    await startRun(ports, account, { ...wanted, idempotencyKey }, waitOf(call)),
  );
}

function withLocation({ headers }: AccountCall, run: Wire.Run): Wire.Run {
  headers.set("location", `/agent/${run.id}`);
  return run;
}

export function waitOf({ query, request }: Pick<WaitingCall, "query" | "request">): Wait {
  return { ms: query.wait * 1000, signal: request.signal, isListener: true };
}

export function runIn(ports: Ports, { account, param }: AccountCall): Promise<Run> {
  return getRun(ports, account.id, param("id"));
}

export function runRoutes(ports: Ports): Route[] {
  return [
    route("POST", "/v1/runs", {
      ...STARTS_RUN,
      summary: "Start a run",
      body: Wire.CreateRun,
      // The form is chosen first, so that an error names a field and not the union.
      async read({ request }): Promise<unknown> {
        const body = await readJson(request);
        const isClientRun = isRecord(body) && "items" in body;
        return parseInput<unknown>(isClientRun ? Wire.CreateClientRun : Wire.CreateAgentRun, body);
      },
      async handle(call): Promise<Wire.Run> {
        const { account, body, idempotencyKey } = call;
        if ("items" in body) {
          const session = await getSession(ports, account.id, body.session_id);
          const run = await startClientRun(ports, account, session, body, idempotencyKey);
          return withLocation(call, await showRun(ports, run));
        }
        const { agent, input, metadata, session_id: sessionId } = body;
        return postRun(ports, call, {
          agent,
          input,
          inputParam: "input",
          loadSession: sessionId ? () => getSession(ports, account.id, sessionId) : undefined,
          metadata,
          maxCredits: body.max_credits,
          webhookUrl: body.webhook_url,
          replayIfRefused: true,
        });
      },
    }),
    route("PATCH", "/v1/runs/:id", {
      summary: "Add to a run that you drive, or end it",
      idempotent: true,
      body: Wire.UpdateRun,
      reply: Wire.Run,
      async handle(call): Promise<Wire.Run> {
        const run = await runIn(ports, call);
        return showRun(ports, await updateClientRun(ports, run, call.body, call.idempotencyKey));
      },
    }),
    route("POST", "/v1/runs/:id/keep-alive", {
      summary: "Reset the idle timer of a run that you drive",
      reply: Wire.Run,
      handle: async (call) =>
        showRun(ports, await updateClientRun(ports, await runIn(ports, call), {})),
    }),
    listRoute("/v1/runs", {
      summary: "List runs",
      query: Wire.RunsQuery,
      item: Wire.Run,
      list: ({ account, query }) => listRuns(ports, account, query),
    }),
    ...["/agent/:id", "/v1/runs/:id"].map((path) =>
      route("GET", path, {
        summary: "Get a run",
        access: "reader",
        query: Wire.WaitQuery,
        reply: Wire.Run,
        handle: async (call) =>
          pollRun(ports, await getRun(ports, call.accountId, call.param("id")), waitOf(call)),
      }),
    ),
    route("POST", "/v1/runs/:id/cancel", {
      summary: "Cancel a run",
      reply: Wire.Run,
      handle: async (call) =>
        pollRun(ports, await cancelRun(ports, await runIn(ports, call)), { ms: CANCEL_WAIT_MS }),
    }),
    route("POST", "/v1/runs/:id/approvals", {
      summary: "Approve or deny a tool call",
      body: Wire.Approval,
      reply: Wire.Run,
      async handle(call): Promise<Wire.Run> {
        const { call_id, ...decision } = call.body;
        const run = await runIn(ports, call);
        return showRun(ports, await decideApproval(ports, run, call_id, decision));
      },
    }),
  ];
}
