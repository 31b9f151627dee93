import * as Wire from "@faregate/metadata";
import * as z from "zod";
import type { AnyAgent } from "../../../../engine/agent.ts";
import type { Access, RouteDescription } from "../route.ts";
import { bodiesOf, withOutput } from "./agent-schemas.ts";
import type { Components } from "./components.ts";
import { errorsOf, startsRun } from "./errors.ts";
import { parametersOf, templateOf } from "./parameters.ts";
import type { Content, Document, Operation, Parameter, Reply } from "./types.ts";

const STATUSES = { 200: "OK.", 201: "Created.", 202: "Accepted." };

const RUN_ACCEPTED: Reply = {
  description: "Accepted. The run cannot be lost now.",
  headers: { Location: { description: "Where to poll the run", schema: { type: "string" } } },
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
    security: route.optionalKey ? [{}, ...SECURITY.account] : SECURITY[access],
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
  if (startsRun(route)) return { [status]: { ...RUN_ACCEPTED, content } };
  return { [status]: { description: STATUSES[status], content } };
}

export const SECURITY_SCHEMES: Document["components"]["securitySchemes"] = {
  bearer: {
    type: "http",
    scheme: "bearer",
    description: "An account's key, as `Authorization: Bearer <key>`.",
  },
  apiKey: {
    type: "apiKey",
    in: "header",
    name: "x-api-key",
    description: "The same key, as `x-api-key: <key>`.",
  },
  token: {
    type: "apiKey",
    in: "query",
    name: "token",
    description: "A stream token or a trial's token, as `?token=`. It reads one run or session.",
  },
  admin: {
    type: "http",
    scheme: "bearer",
    description: "The operator's admin key, as `Authorization: Bearer <key>`.",
  },
};

const SECURITY: Record<Access, Operation["security"]> = {
  account: [{ bearer: [] }, { apiKey: [] }],
  reader: [{ bearer: [] }, { apiKey: [] }, { token: [] }],
  admin: [{ admin: [] }],
  anyone: [],
};

/** The compiler holds these to the types that the server and the client share. */
type Schemas<Event extends { event: string; data: unknown }> = {
  [One in Event as One["event"]]: z.ZodType<One["data"]>;
};

const TURN: Schemas<Wire.TurnEvent> = {
  item: Wire.Item,
  delta: z.object({
    run_id: z.string(),
    text: z.string().describe("Of the assistant's next message"),
    offset: z.int().describe("Where in the message it goes, in UTF-16 code units"),
    reset: z.literal(true).optional().describe("Drop the message's text so far"),
  }),
  status: z.object({
    run_id: z.string(),
    status: Wire.RunStatus,
    waiting: Wire.Waiting.optional(),
  }),
};

const RUN: Schemas<Wire.RunStreamEvent> = { ...TURN, done: Wire.Run };

const SESSION: Schemas<Wire.SessionStreamEvent> = {
  ...TURN,
  "session.status_idle": Wire.TurnEnded,
  "session.rewound": Wire.Rewound,
  done: Wire.Session,
};

function streamReplies(path: string, { describe }: Components): Operation["responses"] {
  const events = Object.entries(path.startsWith("/v1/sessions/") ? SESSION : RUN).map(
    ([name, schema]) => [name, describe(schema, "output")],
  );
  return {
    200: {
      description:
        "Server-sent events, of which `done` is the last. A connection may end before it: " +
        "connect again with `Last-Event-ID`.",
      content: {
        "text/event-stream": { schema: { type: "string" }, "x-events": Object.fromEntries(events) },
      },
    },
    204: { description: "The last event was `done`, so there is no more." },
  };
}
