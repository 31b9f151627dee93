import * as Wire from "@faregate/metadata";
import type { AnyAgent } from "../../../engine/agent.ts";
import { inputFor } from "../../../engine/prompt-input.ts";
import { badBody, mediaTypeOf, readBody, readJson, readText } from "../../../http/body.ts";
import { pageRequest, showList } from "../../../http/paging.ts";
import { type Incoming, type Route, route } from "../../../http/route.ts";
import type { Ports } from "../../../ports.ts";
import { notFound } from "../../../problem.ts";
import { getRun } from "../../usecase/get-run.ts";
import { listRuns } from "../../usecase/list-runs.ts";
import { pollRun, startRun } from "./start-and-poll.ts";

const RunList = Wire.listOf(Wire.Run);
const ListQuery = Wire.RunsQuery.omit({ agent: true });

/** The routes that an agent gets by being in the list. */
export function agentRoutes(ports: Ports, agent: AnyAgent): Route[] {
  const { name } = agent;
  return [
    route({
      method: "POST",
      path: `/${name}`,
      summary: agent.definition.description ?? `Run ${name}`,
      access: "account",
      idempotent: true,
      query: Wire.WaitQuery,
      body: agent.input,
      read: (incoming) => readInput(agent, incoming),
      status: 202,
      reply: Wire.Run,
      handle: (call) => startRun(ports, call, { agent, input: call.raw }),
    }),
    route({
      method: "GET",
      path: `/${name}`,
      summary: `List your runs of ${name}`,
      access: "account",
      query: ListQuery,
      reply: RunList,
      async handle({ account, query }): Promise<Wire.List<Wire.Run>> {
        const filter = { agent: name, status: query.status, sessionId: query.session_id };
        return showList(await listRuns(ports, account.id, filter, pageRequest(query)));
      },
    }),
    route({
      method: "GET",
      path: `/${name}/:id`,
      summary: `Get a run of ${name}`,
      access: "account",
      query: Wire.WaitQuery,
      reply: Wire.Run,
      async handle(call): Promise<Wire.Run> {
        const run = await getRun(ports, call.account.id, call.param("id"));
        if (run.agent !== name) throw notFound(`run of ${name}`, run.id);
        return pollRun(ports, call, run);
      },
    }),
  ];
}

/** The body as JSON for the agent's input schema, whatever form it came in. */
export async function readInput(agent: AnyAgent, { request, url }: Incoming): Promise<unknown> {
  const type = mediaTypeOf(request);
  const { bodies = {} } = agent.definition;
  const convert = Object.hasOwn(bodies, type) ? bodies[type] : undefined;
  if (convert)
    return convert({ ...(await readBody(request)), query: Object.fromEntries(url.searchParams) });
  if (type === "text/plain") return inputFor(agent, await readText(request));
  if (type === "" || type.endsWith("json") || type === "application/x-www-form-urlencoded") {
    return readJson(request);
  }
  const known = ["application/json", "text/plain", ...Object.keys(bodies)].join(", ");
  throw badBody(
    `The agent "${agent.name}" does not take ${type.slice(0, 100)}. Send one of: ${known}.`,
  );
}
