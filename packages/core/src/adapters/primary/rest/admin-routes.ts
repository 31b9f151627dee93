import * as Wire from "@faregate/metadata";
import type { Ports } from "../../../ports/ports.ts";
import {
  listAccounts,
  provisionAccount,
  topUpAccount,
  updateAccount,
  viewAccount,
} from "../../../usecases/accounts/administer-accounts.ts";
import { getAccount } from "../../../usecases/accounts/get-account.ts";
import { createKey, listKeys, revokeKey } from "../../../usecases/accounts/manage-keys.ts";
import { auditAccount } from "../../../usecases/maintenance/audit-account.ts";
import { type Incoming, listRoute, type Route, route } from "../http/route.ts";

export function adminRoutes(ports: Ports): Route[] {
  const accountIdIn = async ({ param }: Incoming): Promise<string> =>
    (await getAccount(ports, param("id"))).id;

  return [
    route("POST", "/v1/admin/accounts", {
      summary: "Create an account and its first key",
      access: "admin",
      body: Wire.CreateAccount,
      status: 201,
      reply: Wire.NewAccount,
      handle: ({ body }) => provisionAccount(ports, body),
    }),
    listRoute("/v1/admin/accounts", {
      summary: "List accounts",
      access: "admin",
      query: Wire.PageQuery,
      item: Wire.Account,
      list: ({ query }) => listAccounts(ports, query),
    }),
    route("GET", "/v1/admin/accounts/:id", {
      summary: "Get an account",
      access: "admin",
      reply: Wire.Account,
      handle: ({ param }) => viewAccount(ports, param("id")),
    }),
    route("PATCH", "/v1/admin/accounts/:id", {
      summary: "Change an account's name, plan or limits",
      access: "admin",
      body: Wire.UpdateAccount,
      reply: Wire.Account,
      handle: ({ param, body }) => updateAccount(ports, param("id"), body),
    }),
    route("POST", "/v1/admin/accounts/:id/credits", {
      summary: "Grant credits",
      access: "admin",
      idempotent: true,
      body: Wire.GrantCredits,
      reply: Wire.Account,
      handle: ({ param, body, idempotencyKey }) =>
        topUpAccount(ports, param("id"), body, idempotencyKey),
    }),
    route("GET", "/v1/admin/accounts/:id/audit", {
      summary: "Check an account's wallet against its ledger",
      access: "admin",
      reply: Wire.Audit,
      handle: async (call) => auditAccount(ports, await accountIdIn(call)),
    }),
    listRoute("/v1/admin/accounts/:id/keys", {
      summary: "List an account's keys",
      access: "admin",
      query: Wire.PageQuery,
      item: Wire.Key,
      list: async (call) => listKeys(ports, await accountIdIn(call)),
    }),
    route("POST", "/v1/admin/accounts/:id/keys", {
      summary: "Create a key for an account",
      access: "admin",
      body: Wire.CreateKey,
      status: 201,
      reply: Wire.NewKey,
      handle: async (call) => createKey(ports, await accountIdIn(call), call.body),
    }),
    route("DELETE", "/v1/admin/accounts/:id/keys/:key", {
      summary: "Revoke an account's key",
      access: "admin",
      handle: async (call) => revokeKey(ports, await accountIdIn(call), call.param("key")),
    }),
  ];
}
