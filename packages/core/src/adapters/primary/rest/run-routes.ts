import { type List, listOf } from "@faregate/metadata/list";
import * as Wire from "@faregate/metadata/run";
import { inputFor } from "../../../engine/agent.ts";
import type { Ports } from "../../../ports/ports.ts";
import { invalid } from "../../../shared/api-error.ts";
import { isRecord } from "../../../shared/json.ts";
import { parseInput } from "../../../shared/validation.ts";
import { findAgent, pinnedAgent } from "../../../usecases/catalog/find-agent.ts";
import { CANCEL_WAIT_MS, cancelRun } from "../../../usecases/runs/cancel-run.ts";
import { startClientRun, updateClientRun } from "../../../usecases/runs/client-run.ts";
import { decideApproval } from "../../../usecases/runs/decide-approval.ts";
import { awaitRun, getRun } from "../../../usecases/runs/get-run.ts";
import { listRuns } from "../../../usecases/runs/list-runs.ts";
import { showRun } from "../../../usecases/runs/show-run.ts";
import { getSession } from "../../../usecases/sessions/get-session.ts";
import { readJson } from "../http/body.ts";
import { idempotencyKeyOf } from "../http/idempotency-key.ts";
import { pageRequest, showList } from "../http/paging.ts";
import { type Route, route } from "../http/route.ts";
import { orReplay, pollRun, type StartCall, startRun } from "./start-and-poll.ts";

export function runRoutes(ports: Ports): Route[] {
  return [
    route({
      method: "POST",
      path: "/v1/runs",
      summary: "Start a run",
      access: "account",
      idempotent: true,
      query: Wire.WaitQuery,
      body: Wire.CreateRun,
      // The form is chosen first, so that an error names a field and not the union.
      async read({ request }): Promise<unknown> {
        const body = await readJson(request);
        return parseInput<unknown>(
          isRecord(body) && "items" in body ? Wire.CreateClientRun : Wire.CreateAgentRun,
          body,
        );
      },
      status: 202,
      reply: Wire.Run,
      handle({ body, ...call }): Promise<Wire.Run> {
        if ("items" in body) return postClientRun(ports, call, body);
        return orReplay(ports, call, { agent: body.agent, input: body.input }, () =>
          startAgentRun(ports, call, body),
        );
      },
    }),
    route({
      method: "PATCH",
      path: "/v1/runs/:id",
      summary: "Add to a run that you drive, or end it",
      access: "account",
      idempotent: true,
      body: Wire.UpdateRun,
      reply: Wire.Run,
      async handle({ account, param, body, request }): Promise<Wire.Run> {
        const run = await getRun(ports, account.id, param("id"));
        return showRun(ports, await updateClientRun(ports, run, body, idempotencyKeyOf(request)));
      },
    }),
    route({
      method: "POST",
      path: "/v1/runs/:id/keep-alive",
      summary: "Reset the idle timer of a run that you drive",
      access: "account",
      reply: Wire.Run,
      handle: async ({ account, param }) =>
        showRun(
          ports,
          await updateClientRun(ports, await getRun(ports, account.id, param("id")), {}),
        ),
    }),
    route({
      method: "GET",
      path: "/v1/runs",
      summary: "List runs",
      access: "account",
      query: Wire.RunsQuery,
      reply: listOf(Wire.Run),
      async handle({ account, query }): Promise<List<Wire.Run>> {
        const filter = { agent: query.agent, status: query.status, sessionId: query.session_id };
        return showList(await listRuns(ports, account.id, filter, pageRequest(query)));
      },
    }),
    ...["/agent/:id", "/v1/runs/:id"].map((path) =>
      route({
        method: "GET",
        path,
        summary: "Get a run",
        access: "reader",
        query: Wire.WaitQuery,
        reply: Wire.Run,
        handle: async (call) =>
          pollRun(ports, call, await getRun(ports, call.accountId, call.param("id"))),
      }),
    ),
    route({
      method: "POST",
      path: "/v1/runs/:id/cancel",
      summary: "Cancel a run",
      access: "account",
      reply: Wire.Run,
      async handle({ account, param }): Promise<Wire.Run> {
        const run = await cancelRun(ports, await getRun(ports, account.id, param("id")));
        return showRun(ports, await awaitRun(ports, run, CANCEL_WAIT_MS));
      },
    }),
    route({
      method: "POST",
      path: "/v1/runs/:id/approvals",
      summary: "Approve or deny a tool call",
      access: "account",
      body: Wire.Approval,
      reply: Wire.Run,
      async handle({ account, param, body: { call_id, ...decision } }): Promise<Wire.Run> {
        const run = await getRun(ports, account.id, param("id"));
        return showRun(ports, await decideApproval(ports, run, call_id, decision));
      },
    }),
  ];
}

async function startAgentRun(
  ports: Ports,
  call: StartCall,
  body: Wire.CreateAgentRun,
): Promise<Wire.Run> {
  const session = body.session_id
    ? await getSession(ports, call.account.id, body.session_id)
    : undefined;
  const name = body.agent ?? session?.agent;
  if (name === undefined) throw invalid("agent", "Required.");
  if (session && name !== session.agent)
    throw invalid("agent", `The session is with "${session.agent}".`);
  const agent = session
    ? await pinnedAgent(ports, session)
    : (await findAgent(ports, call.account.id, name)).agent;
  const input = inputFor(agent, body.input);
  parseInput(agent.input, input, "input");
  return startRun(ports, call, {
    agent,
    input,
    session,
    metadata: body.metadata,
    maxCredits: body.max_credits,
    webhookUrl: body.webhook_url,
  });
}

async function postClientRun(
  ports: Ports,
  { account, request, headers }: StartCall,
  body: Wire.CreateClientRun,
): Promise<Wire.Run> {
  const session = await getSession(ports, account.id, body.session_id);
  const run = await startClientRun(ports, account, session, body, idempotencyKeyOf(request));
  headers.set("location", `/agent/${run.id}`);
  return showRun(ports, run);
}
