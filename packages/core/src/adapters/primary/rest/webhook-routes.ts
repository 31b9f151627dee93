import * as Wire from "@faregate/metadata";
import type { Delivery } from "../../../domain/webhook.ts";
import type { Ports } from "../../../ports/ports.ts";
import { fillPage, pageOf } from "../../../shared/pagination.ts";
import { getRun } from "../../../usecases/runs/get-run.ts";
import { rotateSecret, secretOf } from "../../../usecases/webhooks/webhook-secrets.ts";
import { pageRequest, showList } from "../http/paging.ts";
import { type Route, route } from "../http/route.ts";

export function webhookRoutes(ports: Ports): Route[] {
  const secret = {
    path: "/v1/account/webhook-secret",
    access: "account",
    reply: Wire.WebhookSecret,
  } as const;
  const log = {
    method: "GET",
    access: "account",
    query: Wire.PageQuery,
    reply: Wire.listOf(Wire.Delivery),
  } as const;
  return [
    route({
      ...secret,
      method: "GET",
      summary: "Get the secret that signs your webhooks",
      handle: async ({ account }) => ({ secret: (await secretOf(ports, account.id)).secret }),
    }),
    route({
      ...secret,
      method: "POST",
      summary: "Replace the secret. The old one also signs for a day",
      handle: async ({ account }) => ({ secret: (await rotateSecret(ports, account.id)).secret }),
    }),
    route({
      ...log,
      path: "/v1/webhook-deliveries",
      summary: "List your webhook deliveries, newest first",
      handle: async ({ account, query }) =>
        showList(
          await fillPage(
            ports.deliveries.list(account.id, pageRequest(query)),
            query.limit,
            showDelivery,
          ),
        ),
    }),
    route({
      ...log,
      path: "/v1/runs/:id/deliveries",
      summary: "List a run's webhook deliveries, oldest first",
      async handle({ account, param, query }): Promise<Wire.List<Wire.Delivery>> {
        const { id } = await getRun(ports, account.id, param("id"));
        return showList(
          await pageOf((await ports.deliveries.ofRun(id)).map(showDelivery), pageRequest(query)),
        );
      },
    }),
  ];
}

function showDelivery({
  id,
  runId,
  event,
  url,
  status,
  attempts,
  dueAt,
  createdAt,
}: Delivery): Wire.Delivery {
  return {
    type: "webhook_delivery",
    id,
    run_id: runId,
    event,
    url,
    status,
    attempts: attempts.map(({ at, status, error }) => ({
      at: new Date(at).toISOString(),
      status,
      error,
    })),
    next_attempt_at: status === "pending" ? new Date(dueAt).toISOString() : null,
    created_at: new Date(createdAt).toISOString(),
  };
}
