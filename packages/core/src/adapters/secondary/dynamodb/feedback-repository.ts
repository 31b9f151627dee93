import type { Feedback, FeedbackRepository } from "../../../ports/feedback-repository.ts";
import { keys, within } from "./table/keys.ts";
import { jsonOf, jsonRow, readUnder } from "./table/ranges.ts";
import type { Table } from "./table/table.ts";

export function dynamoFeedbacks(table: Table): FeedbackRepository {
  return {
    async add(runId, feedback): Promise<void> {
      await table.put(jsonRow(within(keys.feedback(runId), feedback.id), feedback));
    },
    list: (runId) => readUnder(table, keys.feedback(runId), jsonOf<Feedback>),
  };
}
