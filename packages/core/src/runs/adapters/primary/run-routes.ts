import * as Wire from "@faregate/metadata";
import { codeAgent } from "../../../catalog/code-agents.ts";
import { parseInput } from "../../../engine/json.ts";
import { inputFor } from "../../../engine/prompt-input.ts";
import { pageRequest, showList } from "../../../http/paging.ts";
import { type Route, route } from "../../../http/route.ts";
import type { Ports } from "../../../ports.ts";
import { notFound } from "../../../problem.ts";
import { cancelRun } from "../../usecase/cancel-run.ts";
import { decideOnCall } from "../../usecase/decide-call.ts";
import { awaitRun, getRun } from "../../usecase/get-run.ts";
import { listRuns } from "../../usecase/list-runs.ts";
import { showRun } from "../../usecase/show-run.ts";
import { pollRun, startRun } from "./start-and-poll.ts";

/** Long enough for a live worker to notice a cancel and settle. */
const CANCEL_WAIT_MS = 3000;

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
      status: 202,
      reply: Wire.Run,
      async handle(call): Promise<Wire.Run> {
        const { body } = call;
        const agent = codeAgent(ports.config, body.agent);
        if (!agent) throw notFound("agent", body.agent);
        const input = inputFor(agent, body.input);
        parseInput(agent.input, input, "input");
        return startRun(ports, call, {
          agent,
          input,
          metadata: body.metadata,
          maxCredits: body.max_credits,
        });
      },
    }),
    route({
      method: "GET",
      path: "/v1/runs",
      summary: "List runs",
      access: "account",
      query: Wire.RunsQuery,
      reply: Wire.listOf(Wire.Run),
      async handle({ account, query }): Promise<Wire.List<Wire.Run>> {
        const filter = { agent: query.agent, status: query.status, sessionId: query.session_id };
        return showList(await listRuns(ports, account.id, filter, pageRequest(query)));
      },
    }),
    ...["/agent/:id", "/v1/runs/:id"].map((path) =>
      route({
        method: "GET",
        path,
        summary: "Get a run",
        access: "account",
        query: Wire.WaitQuery,
        reply: Wire.Run,
        handle: async (call) =>
          pollRun(ports, call, await getRun(ports, call.account.id, call.param("id"))),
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
        return showRun(ports, await decideOnCall(ports, run, call_id, decision));
      },
    }),
  ];
}
