import type { Run } from "../../domain/run/run.ts";
import type { Delivery } from "../../domain/webhook.ts";
import type { Ports } from "../../ports/ports.ts";
import { derivedId } from "../../shared/ids.ts";

/** Stores the event before the write that makes it true, so that no crash can come between and lose it. */
export async function queueWebhook(
  { deliveries, now }: Ports,
  run: Run,
  event: Delivery["event"],
): Promise<void> {
  const { id: runId, accountId, epoch, webhookUrl: url } = run;
  if (!url) return;
  const id = derivedId("msg", runId, `${event} ${epoch}`);
  await deliveries.create({
    id,
    accountId,
    runId,
    epoch,
    event,
    url,
    status: "pending",
    attempts: [],
    dueAt: now(),
    createdAt: now(),
  });
}
