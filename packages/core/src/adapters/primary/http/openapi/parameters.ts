import { SessionsQuery } from "@faregate/metadata";
import type { RouteDescription } from "../route.ts";
import { jsonSchemaOf } from "./components.ts";
import type { Parameter, Schema } from "./types.ts";

/** As the router writes one: `:id`, or `:path{.+}` with a pattern. */
const PATH_PARAMETER = /:(\w+)(?:\{([^}]*)\})?/g;

const IDEMPOTENCY_KEY: Parameter = {
  name: "Idempotency-Key",
  in: "header",
  required: false,
  description: "With the same key and body, the request has its effect once",
  schema: { type: "string", minLength: 1, maxLength: 255 },
};

const LAST_EVENT_ID: Parameter = {
  name: "Last-Event-ID",
  in: "header",
  required: false,
  description: "Goes on after this event",
  schema: { type: "string" },
};

const METADATA_FILTER: Parameter = {
  name: "metadata",
  in: "query",
  required: false,
  description: "As `metadata[key]=value`",
  style: "deepObject",
  explode: true,
  schema: { type: "object", additionalProperties: { type: "string" } },
};

export function templateOf(path: string): string {
  return path.replace(PATH_PARAMETER, "{$1}");
}

export function parametersOf({ path, query, idempotent, streams }: RouteDescription): Parameter[] {
  const inPath = [...path.matchAll(PATH_PARAMETER)].map(
    ([, name = "", pattern]): Parameter => ({
      name,
      in: "path",
      required: true,
      schema: { type: "string", ...(pattern && { pattern: `^${pattern}$` }) },
    }),
  );
  const { properties = {}, required = [] } = query ? jsonSchemaOf(query, "input") : ({} as Schema);
  const inQuery = Object.entries(properties).map(([name, field]): Parameter => {
    const { description, ...schema } = field as Schema;
    return { name, in: "query", required: required.includes(name), description, schema };
  });
  return [
    ...inPath,
    ...inQuery,
    ...(query === SessionsQuery ? [METADATA_FILTER] : []),
    ...(idempotent ? [IDEMPOTENCY_KEY] : []),
    ...(streams ? [LAST_EVENT_ID] : []),
  ];
}
