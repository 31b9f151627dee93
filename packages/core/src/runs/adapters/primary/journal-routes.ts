import * as Wire from "@faregate/metadata";
import { filesOf } from "../../../engine/summary.ts";
import { pageRequest, showList } from "../../../http/paging.ts";
import { type Route, route } from "../../../http/route.ts";
import { pageOf } from "../../../page.ts";
import type { Ports } from "../../../ports.ts";
import { pastOf } from "../../../sessions/usecase/load-timeline.ts";
import { getRun } from "../../usecase/get-run.ts";
import { itemsOfRun } from "../../usecase/show-run.ts";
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
