import * as Wire from "@faregate/metadata";
import type { Ports } from "../../../ports/ports.ts";
import { giveFeedback, listFeedback } from "../../../usecases/runs/feedback.ts";
import { filesOfRun, itemsOfRun } from "../../../usecases/runs/show-run.ts";
import { streamRun } from "../../../usecases/runs/stream-run.ts";
import { streamRoutes } from "../http/event-stream.ts";
import type { Route } from "../http/route.ts";
import { listRoute, route } from "../http/route.ts";
import type { HttpSettings } from "../http/server.ts";
import { fileRoutes } from "./file-routes.ts";
import { runIn } from "./run-routes.ts";

/** What a run has produced: its items, files, feedback and stream. */
export function runContentRoutes(ports: Ports, settings: HttpSettings): Route[] {
  return [
    listRoute("/v1/runs/:id/items", {
      summary: "List a run's items",
      query: Wire.ItemsQuery,
      item: Wire.Item,
      list: async (call) => itemsOfRun(ports, await runIn(ports, call)),
    }),
    ...fileRoutes("/v1/runs/:id", async (call) => filesOfRun(ports, await runIn(ports, call))),
    route("POST", "/v1/runs/:id/items/:item/feedback", {
      summary: "Comment on an item, or score it",
      body: Wire.GiveFeedback,
      status: 201,
      reply: Wire.Feedback,
      handle: async (call) =>
        giveFeedback(ports, await runIn(ports, call), call.param("item"), call.body),
    }),
    ...["/v1/runs/:id/feedback", "/v1/runs/:id/items/:item/feedback"].map((path) =>
      listRoute(path, {
        summary: "List comments and scores, oldest first",
        query: Wire.ItemsQuery,
        item: Wire.Feedback,
        list: async (call) => listFeedback(ports, await runIn(ports, call), call.param("item")),
      }),
    ),
    ...streamRoutes(ports, settings, { path: "/v1/runs/:id/stream", what: "run", open: streamRun }),
  ];
}
