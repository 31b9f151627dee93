import * as Wire from "@faregate/metadata";
import type { Ports } from "../../../ports/ports.ts";
import { createKey, listKeys, revokeKey } from "../../../usecases/accounts/manage-keys.ts";
import { listLedger, showAccount } from "../../../usecases/accounts/show-account.ts";
import { deliveriesOfRun, listDeliveries } from "../../../usecases/webhooks/list-deliveries.ts";
import { rotateSecret, secretOf } from "../../../usecases/webhooks/webhook-secrets.ts";
import { listRoute, type Route, route } from "../http/route.ts";
import { runIn } from "./run-routes.ts";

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
      handle: ({ account, body }) => createKey(ports, account.id, body, account.key),
    }),
    route("DELETE", "/v1/keys/:id", {
      summary: "Revoke a key",
      handle: ({ account, param }) => revokeKey(ports, account.id, param("id")),
    }),
  ];
}

export function webhookRoutes(ports: Ports): Route[] {
  return [
    route("GET", "/v1/account/webhook-secret", {
      summary: "Get the secret that signs your webhooks",
      reply: Wire.WebhookSecret,
      handle: async ({ account }) => ({ secret: (await secretOf(ports, account.id)).secret }),
    }),
    route("POST", "/v1/account/webhook-secret", {
      summary: "Replace the secret. The old one also signs for a day",
      reply: Wire.WebhookSecret,
      handle: async ({ account }) => ({ secret: (await rotateSecret(ports, account.id)).secret }),
    }),
    listRoute("/v1/webhook-deliveries", {
      summary: "List your webhook deliveries, newest first",
      query: Wire.PageQuery,
      item: Wire.Delivery,
      list: ({ account, query }) => listDeliveries(ports, account.id, query),
    }),
    listRoute("/v1/runs/:id/deliveries", {
      summary: "List a run's webhook deliveries, oldest first",
      query: Wire.PageQuery,
      item: Wire.Delivery,
      list: async (call) => deliveriesOfRun(ports, await runIn(ports, call)),
    }),
  ];
}
