import type * as Wire from "@faregate/metadata";
import type { Run } from "../../domain/run/run.ts";
import { RECORD_BYTES } from "../../domain/spending/quotas.ts";
import type { Feedback } from "../../ports/feedback-repository.ts";
import type { Ports } from "../../ports/ports.ts";
import { conflict, notFound } from "../../shared/api-error.ts";
import { newId } from "../../shared/ids.ts";
import { sizeOf } from "../../shared/json.ts";
import { type StoragePorts, takeStorage } from "../accounts/storage-quota.ts";
import { itemsOfRun } from "./show-run.ts";

type FeedbackPorts = Pick<Ports, "journals" | "config" | "feedbacks" | "now"> & StoragePorts;

const MAX_PER_RUN = 1000;

export async function giveFeedback(
  ports: FeedbackPorts,
  run: Run,
  itemId: string,
  { comment = null, score = null }: Partial<Pick<Feedback, "comment" | "score">>,
): Promise<Wire.Feedback> {
  const [items, earlier] = await Promise.all([
    itemsOfRun(ports, run),
    ports.feedbacks.list(run.id),
  ]);
  if (!items.some(({ id }) => id === itemId)) throw notFound("item", itemId);
  if (earlier.length >= MAX_PER_RUN)
    throw conflict("too_much_feedback", `A run takes ${MAX_PER_RUN} comments and scores.`);
  const feedback = { id: newId("feedback"), itemId, comment, score, at: ports.now() };
  const storedBytes = sizeOf(feedback) + RECORD_BYTES;
  await takeStorage(ports, run.accountId, { ownerId: run.log.id, storedBytes });
  await ports.feedbacks.add(run.id, feedback);
  return showFeedback(run.id, feedback);
}

/** Oldest first: all of the run's, or only that on one item. */
export async function listFeedback(
  { feedbacks }: Pick<Ports, "feedbacks">,
  { id }: Run,
  itemId?: string,
): Promise<Wire.Feedback[]> {
  const all = await feedbacks.list(id);
  return all.filter((one) => !itemId || one.itemId === itemId).map((one) => showFeedback(id, one));
}

function showFeedback(run_id: string, { id, itemId, comment, score, at }: Feedback): Wire.Feedback {
  return {
    type: "feedback",
    id,
    run_id,
    item_id: itemId,
    comment,
    score,
    created_at: new Date(at).toISOString(),
  };
}
