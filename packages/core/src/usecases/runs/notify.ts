import { idsOf, parkedUntil, type Run } from "../../domain/run/run.ts";
import type { Delivery } from "../../domain/webhook.ts";
import type { Ports } from "../../ports/ports.ts";
import { derivedId } from "../../shared/ids.ts";
import { errorFields } from "../../shared/log.ts";

export type NotifyPorts = Pick<Ports, "deliveries" | "wakeUps" | "log" | "now">;

/** Wakes a worker now or, for a parked run, at its time. Never fails: the run is due, so the sweeper sends the wake-up again. */
export async function wake({ wakeUps, log, now }: NotifyPorts, run: Run): Promise<void> {
  try {
    await wakeUps.send(run, Math.max((parkedUntil(run) ?? 0) - now(), 0));
  } catch (error) {
    log.error("wake_up_failed", { ...idsOf(run), ...errorFields(error) });
  }
}

/**
 * Call it before the write that the event reports, so that a crash between the two cannot lose it.
 */
export async function queueWebhook(
  { deliveries, now }: NotifyPorts,
  run: Run,
  event: Delivery["event"],
): Promise<void> {
  const { id: runId, accountId, epoch, webhookUrl: url } = run;
  if (!url) return;
  const id = derivedId("msg", runId, `${event} ${epoch}`);
  const delivery = { id, accountId, runId, epoch, event, url, status: "pending" as const };
  await deliveries.create({ ...delivery, attempts: [], dueAt: now(), createdAt: now() });
}
