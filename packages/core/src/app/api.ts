import type { Hono } from "hono";
import { type HttpSettings, httpServer } from "../http/server.ts";
import type { Ports } from "../ports.ts";
import { agentRoutes } from "../runs/adapters/primary/agent-routes.ts";
import { runRoutes } from "../runs/adapters/primary/run-routes.ts";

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
