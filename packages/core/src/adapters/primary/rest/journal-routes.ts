import * as Wire from "@faregate/metadata";
import { filesOf } from "../../../engine/journal/summary.ts";
import type { Ports } from "../../../ports/ports.ts";
import { pageOf } from "../../../shared/pagination.ts";
import { getRun } from "../../../usecases/runs/get-run.ts";
import { itemsOfRun } from "../../../usecases/runs/show-run.ts";
import { pastOf } from "../../../usecases/turns/load-timeline.ts";
import { pageRequest, showList } from "../http/paging.ts";
import { type Route, route } from "../http/route.ts";
import { fileRoutes } from "./file-routes.ts";

export function journalRoutes(ports: Ports): Route[] {
  return [
    route({
      method: "GET",
      path: "/v1/runs/:id/items",
      summary: "List a run's items",
      access: "account",
      query: Wire.ItemsQuery,
      reply: Wire.listOf(Wire.Item),
      async handle(call): Promise<Wire.List<Wire.Item>> {
        const items = await itemsOfRun(
          ports,
          await getRun(ports, call.account.id, call.param("id")),
        );
        return showList(await pageOf(items, pageRequest(call.query)));
      },
    }),
    ...fileRoutes("/v1/runs/:id", async ({ account, param }) => {
      const { log, sessionId } = await getRun(ports, account.id, param("id"));
      return filesOf(
        await ports.journals.read(log),
        sessionId ? (await pastOf(ports, log)).files : undefined,
      );
    }),
  ];
}
