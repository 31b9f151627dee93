import type { Ports } from "../../../ports/ports.ts";
import { streamRun } from "../../../usecases/runs/stream-run.ts";
import { streamRoutes } from "../http/event-stream.ts";
import type { Route } from "../http/route.ts";
import type { HttpSettings } from "../http/server.ts";

export function runStreamRoutes(ports: Ports, settings: HttpSettings): Route[] {
  return streamRoutes(ports, settings, {
    path: "/v1/runs/:id/stream",
    what: "run",
    open: (accountId, id, lastEventId) => streamRun(ports, accountId, id, lastEventId),
  });
}
