import * as Wire from "@faregate/metadata/run";
import * as z from "zod";
import { type AnyAgent, inputFor } from "../../../engine/agent.ts";
import type { Ports } from "../../../ports/ports.ts";
import { notFound } from "../../../shared/api-error.ts";
import { getStoredAgent } from "../../../usecases/catalog/find-agent.ts";
import { listRuns, pollRun } from "../../../usecases/runs/get-run.ts";
import { badBody, mediaTypeOf, readBody, readJson, readText } from "../http/body.ts";
import { type AccountCall, type Incoming, listRoute, type Route, route } from "../http/route.ts";
import { postRun, runIn, STARTS_RUN, waitOf } from "./run-routes.ts";

const ListQuery = Wire.RunsQuery.omit({ agent: true });

const STORED = "/:agent{agent_[0-9a-f-]+}";

/** The routes that an agent gets by being in the list, and the same for stored agents. */
export function agentRoutes(ports: Ports): Route[] {
  const inCode = ports.config.agents.flatMap((agent) => [
    route("POST", `/${agent.name}`, {
      ...STARTS_RUN,
      summary: agent.definition.description ?? `Run ${agent.name}`,
      body: agent.input,
      read: (incoming) => readInput(agent, incoming),
      handle: (call) => postRun(ports, call, { agent, input: call.raw }),
    }),
    ...readingRoutes(ports, `/${agent.name}`, async () => agent.name),
  ]);
  const storedId = async ({ account, param }: AccountCall): Promise<string> =>
    (await getStoredAgent(ports, account.id, param("agent"))).head.id;
  return [
    ...inCode,
    route("POST", STORED, {
      ...STARTS_RUN,
      summary: "Run a stored agent",
      body: z.unknown().describe("The agent's input"),
      read: ({ request }) =>
        mediaTypeOf(request) === "text/plain" ? readText(request) : readJson(request),
      handle: (call) =>
        postRun(ports, call, {
          agent: call.param("agent"),
          input: call.raw,
          replayIfRefused: true,
        }),
    }),
    ...readingRoutes(ports, STORED, storedId),
  ];
}

function readingRoutes(
  ports: Ports,
  path: string,
  nameOf: (call: AccountCall) => Promise<string>,
): Route[] {
  return [
    listRoute(path, {
      summary: "List your runs of the agent",
      query: ListQuery,
      item: Wire.Run,
      list: async (call) =>
        listRuns(ports, call.account, { ...call.query, agent: await nameOf(call) }),
    }),
    route("GET", `${path}/:id`, {
      summary: "Get a run of the agent",
      query: Wire.WaitQuery,
      reply: Wire.Run,
      async handle(call): Promise<Wire.Run> {
        const [name, run] = await Promise.all([nameOf(call), runIn(ports, call)]);
        if (run.agent !== name) throw notFound(`run of ${name}`, run.id);
        return pollRun(ports, run, waitOf(call));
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
