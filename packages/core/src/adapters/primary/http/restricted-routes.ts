import type { Config } from "../../../domain/config.ts";
import type { RouteDescription } from "./route.ts";

/**
 * The only routes that take a restricted key. Any other gives it a 403.
 *
 * `authorize` checks that the run or session in `:id` is the key's own. Before you add a route, see
 * that it lists only what `canSee` allows, and hands its use cases the request's own `account`, which
 * carries the key.
 */
const OPEN = new Set([
  "POST /v1/runs",
  "GET /v1/runs",
  "GET /agent/:id",
  "GET /v1/runs/:id",
  "PATCH /v1/runs/:id",
  "POST /v1/runs/:id/keep-alive",
  "POST /v1/runs/:id/cancel",
  "POST /v1/runs/:id/approvals",
  "GET /v1/runs/:id/items",
  "GET /v1/runs/:id/files",
  "GET /v1/runs/:id/files/:path",
  "GET /v1/runs/:id/feedback",
  "GET /v1/runs/:id/items/:item/feedback",
  "POST /v1/runs/:id/items/:item/feedback",
  "GET /v1/runs/:id/stream",
  "POST /v1/runs/:id/stream-token",

  "POST /v1/sessions",
  "GET /v1/sessions",
  "GET /v1/sessions/:id",
  "PATCH /v1/sessions/:id",
  "DELETE /v1/sessions/:id",
  "POST /v1/sessions/:id/fork",
  "POST /v1/sessions/:id/rewind",
  "POST /v1/sessions/:id/cancel",
  "POST /v1/sessions/:id/archive",
  "POST /v1/sessions/:id/events",
  "GET /v1/sessions/:id/events",
  "GET /v1/sessions/:id/events/stream",
  "POST /v1/sessions/:id/events/stream-token",
  "GET /v1/sessions/:id/items",
  "GET /v1/sessions/:id/states",
  "GET /v1/sessions/:id/files",
  "GET /v1/sessions/:id/files/:path",

  // These stand for the routes of each agent in code too.
  "POST /:agent",
  "GET /:agent",
  "GET /:agent/:id",
]);

export function takesRestrictedKeys({ method, path }: RouteDescription, config: Config): boolean {
  const [, first, ...rest] = path.replace(/\{.*?\}/g, "").split("/");
  const isAgent = config.agents.some(({ name }) => name === first);
  return OPEN.has(`${method} /${[isAgent ? ":agent" : first, ...rest].join("/")}`);
}
