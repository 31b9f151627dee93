import type { Feedback, FeedbackRepository } from "../../../ports/feedback-repository.ts";
import { keys, within } from "./table/keys.ts";
import { everything, jsonOf, readAll } from "./table/ranges.ts";
import type { Table } from "./table/table.ts";

export function dynamoFeedbacks(table: Table): FeedbackRepository {
  return {
    async add(runId, feedback): Promise<void> {
      await table.put({
        ...within(keys.feedback(runId), feedback.id),
        json: JSON.stringify(feedback),
      });
    },
    list: async (runId) =>
      (await readAll(table, everything(keys.feedback(runId)))).map(jsonOf<Feedback>),
  };
}
