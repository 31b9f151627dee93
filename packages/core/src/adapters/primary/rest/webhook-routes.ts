import * as Wire from "@faregate/metadata";
import type { Ports } from "../../../ports/ports.ts";
import { deliveriesOfRun, listDeliveries } from "../../../usecases/webhooks/list-deliveries.ts";
import { rotateSecret, secretOf } from "../../../usecases/webhooks/webhook-secrets.ts";
import { listRoute, type Route, route } from "../http/route.ts";
import { runIn } from "./run-routes.ts";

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
