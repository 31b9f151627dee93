import { derivedId } from "../../ids.ts";
import type { Ports } from "../../ports.ts";
import type { Run } from "../../runs/run.ts";
import type { Delivery } from "../ports.ts";

/** Stores the event before the write that makes it true, so that no crash can come between and lose it. */
export async function announce(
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
