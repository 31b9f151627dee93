import type { Brand } from "@faregate/metadata";
import type { AnyAgent } from "../../../../engine/agent.ts";
import type { RouteDescription } from "../route.ts";
import { createComponents } from "./components.ts";
import { errorReplies } from "./errors.ts";
import { operationOf, SECURITY_SCHEMES } from "./operation.ts";
import { templateOf } from "./parameters.ts";
import type { Document } from "./types.ts";

const DESCRIPTION = `Start a run with a POST to an agent's path. The answer is the run: add \`?wait=25\` to get it finished, poll its \`Location\`, or follow its stream.

An accepted run is never lost, and is charged once. Send an \`Idempotency-Key\`, and a request whose answer was lost is safe to send again.

A list takes \`limit\` and \`cursor\`. Times are ISO 8601, in UTC. Another account's object is a 404. Answers may gain fields.`;

/** The OpenAPI document of these routes, from the schemas that check their requests. */
export function documentOf(
  routes: RouteDescription[],
  agents: AnyAgent[],
  brand: Brand | null,
): Document {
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
    info: infoOf(brand),
    tags: [...new Set(sections.map(({ tag }) => tag))].map((name) => ({ name })),
    paths,
    components: {
      responses: errorReplies(components),
      schemas: components.schemas,
      securitySchemes: SECURITY_SCHEMES,
    },
  };
}

function infoOf(brand: Brand | null): Document["info"] {
  return {
    title: `${brand?.name ?? "Faregate"} API`,
    version: "1",
    summary: brand?.tagline ?? undefined,
    description: DESCRIPTION,
    termsOfService: brand?.terms_url ?? undefined,
    contact: brand?.support_email ? { name: brand.name, email: brand.support_email } : undefined,
  };
}

interface TaggedRoute {
  tag: string;
  route: RouteDescription;
  /** The agent that this path is for, if it is for one. */
  agent: AnyAgent | undefined;
}

/** In the order of the reference, after the agents' own. The first that matches takes the route. */
const TAGS: [string, RegExp][] = [
  ["Runs", /^\/(v1\/runs|agent)\b/],
  ["Sessions", /^\/v1\/sessions\b/],
  ["Stored agents", /^\/(v1\/agents|v1\/environments|:agent)\b/],
  ["Account", /^\/v1\/(account(?!\/webhook)|auth|keys|signup)\b/],
  ["Billing", /^\/v1\/(billing|plans)\b/],
  ["Webhooks", /^\/v1\/(account\/)?webhook\b/],
  ["Admin", /^\/v1\/admin\b/],
  ["Service", /^/],
];

/** Each route under its heading, in the order that a newcomer needs them. */
function sectionsOf(routes: RouteDescription[], agents: AnyAgent[]): TaggedRoute[] {
  const order = [...agents.map(({ name }) => name), ...TAGS.map(([tag]) => tag)];
  const rank = ({ tag, route }: TaggedRoute): number =>
    order.indexOf(tag) + (route.path.startsWith("/trial/") ? 0.5 : 0);
  return routes
    .map((route) => {
      const first = route.path.replace(/^\/trial\//, "/").split("/")[1];
      const agent = agents.find(({ name }) => name === first);
      const tag = agent?.name ?? TAGS.find(([, paths]) => paths.test(route.path))?.[0] ?? "";
      return { tag, route, agent };
    })
    .sort((one, other) => rank(one) - rank(other));
}
