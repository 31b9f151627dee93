import * as Wire from "@faregate/metadata";
import type { Ports } from "../../../ports/ports.ts";
import { fillPage, pageOf } from "../../../shared/pagination.ts";
import { createKey, listKeys, revokeKey } from "../../../usecases/accounts/manage-keys.ts";
import { showAccount, showKey, showLedgerEntry } from "../../../usecases/accounts/show-account.ts";
import { pageRequest, showList } from "../http/paging.ts";
import { type Route, route } from "../http/route.ts";

export function accountRoutes(ports: Ports): Route[] {
  return [
    route({
      method: "GET",
      path: "/v1/account",
      summary: "Get your account",
      access: "account",
      reply: Wire.Account,
      handle: async ({ account }) => showAccount(account, ports.config),
    }),
    route({
      method: "GET",
      path: "/v1/account/ledger",
      summary: "List every movement of credits, newest first",
      access: "account",
      query: Wire.PageQuery,
      reply: Wire.listOf(Wire.LedgerEntry),
      async handle({ account, query }): Promise<Wire.List<Wire.LedgerEntry>> {
        const movements = ports.ledger.list(account.id, pageRequest(query));
        return showList(await fillPage(movements, query.limit, showLedgerEntry));
      },
    }),
    route({
      method: "GET",
      path: "/v1/keys",
      summary: "List your keys",
      access: "account",
      query: Wire.PageQuery,
      reply: Wire.listOf(Wire.Key),
      handle: async ({ account, query }) =>
        showList(
          await pageOf((await listKeys(ports, account.id)).map(showKey), pageRequest(query)),
        ),
    }),
    route({
      method: "POST",
      path: "/v1/keys",
      summary: "Create a key",
      access: "account",
      body: Wire.CreateKey,
      status: 201,
      reply: Wire.NewKey,
      async handle({ account, body }): Promise<Wire.NewKey> {
        const { key, secret } = await createKey(ports, account.id, body.name);
        return { ...showKey(key), api_key: secret };
      },
    }),
    route({
      method: "DELETE",
      path: "/v1/keys/:id",
      summary: "Revoke a key",
      access: "account",
      handle: ({ account, param }) => revokeKey(ports, account.id, param("id")),
    }),
  ];
}
