import { type List, listOf } from "@faregate/metadata/list";
import * as Wire from "@faregate/metadata/run";
import * as z from "zod";
import type { Account } from "../../../domain/account/account.ts";
import { type AnyAgent, inputFor } from "../../../engine/agent.ts";
import type { Ports } from "../../../ports/ports.ts";
import { notFound } from "../../../shared/api-error.ts";
import { parseInput } from "../../../shared/validation.ts";
import { findAgent, getStoredAgent } from "../../../usecases/catalog/find-agent.ts";
import { getRun } from "../../../usecases/runs/get-run.ts";
import { listRuns } from "../../../usecases/runs/list-runs.ts";
import { badBody, mediaTypeOf, readBody, readJson, readText } from "../http/body.ts";
import { pageRequest, showList } from "../http/paging.ts";
import { type Incoming, type Route, route } from "../http/route.ts";
import { orReplay, pollRun, startRun } from "./start-and-poll.ts";

const RunList = listOf(Wire.Run);
const ListQuery = Wire.RunsQuery.omit({ agent: true });

const STORED = "/:agent{agent_[0-9a-f-]+}";

/** The routes that an agent gets by being in the list, and the same for stored agents. */
export function agentRoutes(ports: Ports): Route[] {
  const inCode = ports.config.agents.flatMap((agent) => [
    route({
      ...starting,
      path: `/${agent.name}`,
      summary: agent.definition.description ?? `Run ${agent.name}`,
      body: agent.input,
      read: (incoming) => readInput(agent, incoming),
      handle: (call) => startRun(ports, call, { agent, input: call.raw }),
    }),
    ...readingRoutes(ports, `/${agent.name}`, async () => agent.name),
  ]);
  return [
    ...inCode,
    route({
      ...starting,
      path: STORED,
      summary: "Run a stored agent",
      body: z.unknown().describe("The agent's input"),
      read: ({ request }) =>
        mediaTypeOf(request) === "text/plain" ? readText(request) : readJson(request),
      handle: (call) =>
        orReplay(ports, call, { agent: call.param("agent"), input: call.raw }, async () => {
          const { agent } = await findAgent(ports, call.account.id, call.param("agent"));
          const input = inputFor(agent, call.raw);
          parseInput(agent.input, input);
          return startRun(ports, call, { agent, input });
        }),
    }),
    ...readingRoutes(
      ports,
      STORED,
      async ({ account, param }) =>
        (await getStoredAgent(ports, account.id, param("agent"))).head.id,
    ),
  ];
}

const starting = {
  method: "POST",
  access: "account",
  idempotent: true,
  query: Wire.WaitQuery,
  status: 202,
  reply: Wire.Run,
} as const;

function readingRoutes(
  ports: Ports,
  path: string,
  nameOf: (call: Incoming & { account: Account }) => Promise<string>,
): Route[] {
  return [
    route({
      method: "GET",
      path,
      summary: "List your runs of the agent",
      access: "account",
      query: ListQuery,
      reply: RunList,
      async handle(call): Promise<List<Wire.Run>> {
        const { account, query } = call;
        const filter = {
          agent: await nameOf(call),
          status: query.status,
          sessionId: query.session_id,
        };
        return showList(await listRuns(ports, account.id, filter, pageRequest(query)));
      },
    }),
    route({
      method: "GET",
      path: `${path}/:id`,
      summary: "Get a run of the agent",
      access: "account",
      query: Wire.WaitQuery,
      reply: Wire.Run,
      async handle(call): Promise<Wire.Run> {
        const [name, run] = await Promise.all([
          nameOf(call),
          getRun(ports, call.account.id, call.param("id")),
        ]);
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
