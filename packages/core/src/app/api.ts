import type { Hono } from "hono";
import { type HttpSettings, httpServer } from "../adapters/primary/http/server.ts";
import { agentRoutes } from "../adapters/primary/rest/agent-routes.ts";
import { runRoutes } from "../adapters/primary/rest/run-routes.ts";
import type { Ports } from "../ports/ports.ts";

/**
 * Builds the HTTP app from ports. The API Lambda and the local stack both serve this.
 *
 * Most requests start or poll a run, so a cold start loads only those routes. The first request for
 * anything else loads them all.
 */
export function createApi(ports: Ports, settings: HttpSettings): Hono {
  let whole: Hono | undefined;
  const usual = httpServer(ports, [...runRoutes(ports), ...agentRoutes(ports)], settings);
  return usual.notFound(async ({ req, env }) => {
    const { servedRoutes } = await import("./routes.ts");
    whole ??= httpServer(ports, servedRoutes(ports, settings), settings);
    return whole.fetch(req.raw, env);
  });
}
