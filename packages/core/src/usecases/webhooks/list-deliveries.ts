import type * as Wire from "@faregate/metadata";
import type { Run } from "../../domain/run/run.ts";
import type { Delivery } from "../../domain/webhook.ts";
import type { Ports } from "../../ports/ports.ts";
import { fillPage } from "../../shared/pagination.ts";

/** Newest first. */
export function listDeliveries(
  { deliveries }: Pick<Ports, "deliveries">,
  accountId: string,
  query: Wire.PageQuery,
): Promise<Wire.List<Wire.Delivery>> {
  return fillPage(query, (page) => deliveries.list(accountId, page), showDelivery);
}

/** Oldest first. */
export async function deliveriesOfRun(
  { deliveries }: Pick<Ports, "deliveries">,
  run: Run,
): Promise<Wire.Delivery[]> {
  return (await deliveries.ofRun(run.id)).map(showDelivery);
}

function showDelivery(delivery: Delivery): Wire.Delivery {
  const { id, runId, event, url, status, attempts, dueAt, createdAt } = delivery;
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
