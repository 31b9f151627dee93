import type { AnyAgent } from "../../../../engine/agent.ts";
import type { RouteDescription } from "../route.ts";

export interface Placed {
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
  ["Account", /^\/v1\/(account(?!\/webhook)|keys|signup)\b/],
  ["Billing", /^\/v1\/(billing|plans)\b/],
  ["Webhooks", /^\/v1\/(account\/)?webhook\b/],
  ["Admin", /^\/v1\/admin\b/],
  ["Service", /^/],
];

/** Each route under its heading, in the order that a newcomer needs them. */
export function sectionsOf(routes: RouteDescription[], agents: AnyAgent[]): Placed[] {
  const order = [...agents.map(({ name }) => name), ...TAGS.map(([tag]) => tag)];
  const rank = ({ tag, route }: Placed): number =>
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
