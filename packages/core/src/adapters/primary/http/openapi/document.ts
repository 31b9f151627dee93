import type { AnyAgent } from "../../../../engine/agent.ts";
import type { RouteDescription } from "../route.ts";
import { createComponents } from "./components.ts";
import { errorReplies } from "./errors.ts";
import { operationOf } from "./operation.ts";
import { templateOf } from "./parameters.ts";
import { SECURITY_SCHEMES } from "./security.ts";
import { sectionsOf } from "./tags.ts";
import type { Document } from "./types.ts";

const DESCRIPTION = `Start a run with a POST to an agent's path. The answer is the run: add \`?wait=25\` to get it finished, poll its \`Location\`, or follow its stream.

An accepted run is never lost, and is charged once. Send an \`Idempotency-Key\`, and a request whose answer was lost is safe to send again.

A list takes \`limit\` and \`cursor\`. Times are ISO 8601, in UTC. Another account's object is a 404. Answers may gain fields.`;

/** The OpenAPI document of these routes, from the schemas that check their requests. */
export function documentOf(routes: RouteDescription[], agents: AnyAgent[]): Document {
  const components = createComponents();
  const sections = sectionsOf(routes, agents);
  const paths: Document["paths"] = {};
  for (const { tag, route, agent } of sections) {
    const path = templateOf(route.path);
    const operation = operationOf(route, tag, agent, components);
    paths[path] = { ...paths[path], [route.method.toLowerCase()]: operation };
  }
  return {
    openapi: "3.1.0",
    info: { title: "Faregate API", version: "1", description: DESCRIPTION },
    tags: [...new Set(sections.map(({ tag }) => tag))].map((name) => ({ name })),
    paths,
    components: {
      responses: errorReplies(components),
      schemas: components.schemas,
      securitySchemes: SECURITY_SCHEMES,
    },
  };
}
