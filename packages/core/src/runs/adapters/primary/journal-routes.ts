import * as Wire from "@faregate/metadata";
import type { Account } from "../../../accounts/account.ts";
import type { Entry } from "../../../engine/entry.ts";
import { itemsOf } from "../../../engine/items.ts";
import { filesOf } from "../../../engine/summary.ts";
import { pageRequest, showList } from "../../../http/paging.ts";
import { type Incoming, type Route, route } from "../../../http/route.ts";
import { pageOf } from "../../../page.ts";
import type { Ports } from "../../../ports.ts";
import { getRun } from "../../usecase/get-run.ts";
import { fileRoutes } from "./file-routes.ts";

export function journalRoutes(ports: Ports): Route[] {
  async function entriesOf({ account, param }: Incoming & { account: Account }): Promise<Entry[]> {
    return ports.journals.read((await getRun(ports, account.id, param("id"))).log);
  }

  return [
    route({
      method: "GET",
      path: "/v1/runs/:id/items",
      summary: "List a run's items",
      access: "account",
      query: Wire.ItemsQuery,
      reply: Wire.listOf(Wire.Item),
      async handle(call): Promise<Wire.List<Wire.Item>> {
        const items = (await entriesOf(call)).flatMap((entry) => itemsOf(entry, call.param("id")));
        return showList(await pageOf(items, pageRequest(call.query)));
      },
    }),
    ...fileRoutes("/v1/runs/:id", async (call) => filesOf(await entriesOf(call))),
  ];
}
