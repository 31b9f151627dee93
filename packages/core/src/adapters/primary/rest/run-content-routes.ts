import * as Wire from "@faregate/metadata";
import { listFiles } from "../../../engine/tools/workspace.ts";
import type { Ports } from "../../../ports/ports.ts";
import { notFound } from "../../../shared/api-error.ts";
import { giveFeedback, listFeedback } from "../../../usecases/runs/feedback.ts";
import { itemsOfRun } from "../../../usecases/runs/show-run.ts";
import { streamRun } from "../../../usecases/runs/stream-run.ts";
import { filesOfRun } from "../../../usecases/turns/load-timeline.ts";
import { streamRoutes } from "../http/event-stream.ts";
import { type AccountCall, listRoute, type Route, route } from "../http/route.ts";
import type { HttpSettings } from "../http/server.ts";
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

/** The routes that read the workspace of whatever is at `base`. */
export function fileRoutes(
  base: string,
  workspaceOf: (call: AccountCall) => Promise<Map<string, string>>,
): Route[] {
  return [
    listRoute(`${base}/files`, {
      summary: "List the files of the workspace",
      query: Wire.ItemsQuery,
      item: Wire.FileEntry,
      list: async (call) =>
        listFiles(await workspaceOf(call)).map((file) => ({ id: file.path, ...file })),
    }),
    route("GET", `${base}/files/:path{.+}`, {
      summary: "Get a file of the workspace",
      reply: Wire.FileContent,
      async handle(call): Promise<Wire.FileContent> {
        const path = call.param("path").normalize("NFC");
        const content = (await workspaceOf(call)).get(path);
        if (content === undefined) throw notFound("file", path);
        return { id: path, path, bytes: Buffer.byteLength(content), content };
      },
    }),
  ];
}
