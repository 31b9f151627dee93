import type { AnyAgent } from "../../../../engine/agent.ts";
import type { RouteDescription } from "../route.ts";
import { bodiesOf, withOutput } from "./agent-schemas.ts";
import type { Components } from "./components.ts";
import { errorsOf } from "./errors.ts";
import { parametersOf, templateOf } from "./parameters.ts";
import { SECURITY } from "./security.ts";
import { streamReplies } from "./streams.ts";
import type { Content, Operation, Parameter, Reply } from "./types.ts";

const STATUSES = { 200: "OK.", 201: "Created.", 202: "Accepted. The run cannot be lost now." };

const LOCATION: Reply["headers"] = {
  Location: { description: "Where to poll the run", schema: { type: "string" } },
};

export function operationOf(
  route: RouteDescription,
  tag: string,
  agent: AnyAgent | undefined,
  components: Components,
): Operation {
  const { method, path, summary, access, body } = route;
  const parameters = parametersOf(route);
  const words = templateOf(path).replace(/\{(\w+)\}/g, "by_$1");
  return {
    operationId: method.toLowerCase() + words.replaceAll("/", "_"),
    summary,
    tags: [tag],
    security: SECURITY[access],
    parameters,
    requestBody: body && {
      // No body is read as `{}`.
      required: agent !== undefined || !body.safeParse({}).success,
      content: agent
        ? bodiesOf(agent, components)
        : { "application/json": { schema: components.describe(body, "input") } },
    },
    responses: { ...successOf(route, parameters, agent, components), ...errorsOf(route) },
  };
}

function successOf(
  route: RouteDescription,
  parameters: Parameter[],
  agent: AnyAgent | undefined,
  components: Components,
): Operation["responses"] {
  if (route.streams) return streamReplies(route.path, components);
  if (!route.reply) return { 204: { description: "Done." } };
  const general = components.describe(route.reply, "output");
  const content: Content = {
    "application/json": { schema: agent ? withOutput(general, agent, components) : general },
  };
  if (parameters.some(({ name, schema }) => name === "format" && schema.enum?.includes("csv")))
    content["text/csv"] = { schema: { type: "string" } };
  const status = route.status ?? 200;
  const headers = status === 202 ? LOCATION : undefined;
  return { [status]: { description: STATUSES[status], headers, content } };
}
