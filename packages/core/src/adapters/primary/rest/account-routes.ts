import * as Wire from "@faregate/metadata";
import type { Ports } from "../../../ports/ports.ts";
import { createKey, listKeys, revokeKey } from "../../../usecases/accounts/manage-keys.ts";
import { listLedger, showAccount } from "../../../usecases/accounts/show-account.ts";
import { listRoute, type Route, route } from "../http/route.ts";

export function accountRoutes(ports: Ports): Route[] {
  return [
    route("GET", "/v1/account", {
      summary: "Get your account",
      reply: Wire.Account,
      handle: async ({ account }) => showAccount(account, ports.config),
    }),
    listRoute("/v1/account/ledger", {
      summary: "List every movement of credits, newest first",
      query: Wire.PageQuery,
      item: Wire.LedgerEntry,
      list: ({ account, query }) => listLedger(ports, account.id, query),
    }),
    listRoute("/v1/keys", {
      summary: "List your keys",
      query: Wire.PageQuery,
      item: Wire.Key,
      list: ({ account }) => listKeys(ports, account.id),
    }),
    route("POST", "/v1/keys", {
      summary: "Create a key",
      body: Wire.CreateKey,
      status: 201,
      reply: Wire.NewKey,
      handle: ({ account, body }) => createKey(ports, account.id, body.name),
    }),
    route("DELETE", "/v1/keys/:id", {
      summary: "Revoke a key",
      handle: ({ account, param }) => revokeKey(ports, account.id, param("id")),
    }),
  ];
}
