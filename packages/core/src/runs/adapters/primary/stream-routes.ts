import { streamRoutes } from "../../../http/event-stream.ts";
import type { Route } from "../../../http/route.ts";
import type { HttpSettings } from "../../../http/server.ts";
import type { Ports } from "../../../ports.ts";
import { followRun } from "../../usecase/follow-run.ts";

export function runStreamRoutes(ports: Ports, settings: HttpSettings): Route[] {
  return streamRoutes(ports, settings, {
    path: "/v1/runs/:id/stream",
    what: "run",
    open: (accountId, id, lastEventId) => followRun(ports, accountId, id, lastEventId),
  });
}
