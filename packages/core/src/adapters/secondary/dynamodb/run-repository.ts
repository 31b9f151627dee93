import { dueAtOf, type Run } from "../../../domain/run/run.ts";
import type { RunRepository } from "../../../ports/run-repository.ts";
import { documentOf, documents, readDocument } from "./table/documents.ts";
import { dueFields, expiryField, keys, lists, timeOrder } from "./table/keys.ts";
import { deleteAll, everything, newestFirst } from "./table/ranges.ts";
import type { Table } from "./table/table.ts";

const VOIDED_MS = 24 * 60 * 60_000;

export function dynamoRuns(table: Table): RunRepository {
  return {
    ...documents<Run>(table, {
      key: ({ id }) => keys.run(id),
      fields: (run) => ({
        ...(!run.erased && {
          list1pk: lists.runs(run.accountId),
          list1sk: timeOrder(run.createdAt, run.id),
          list2pk: lists.runsOfAgent(run.accountId, run.agent),
          list2sk: timeOrder(run.createdAt, run.id),
        }),
        ...(run.state.phase === "voided" && expiryField(run.updatedAt + VOIDED_MS)),
        ...dueFields(run.id, dueAtOf(run)),
      }),
    }),
    async clear(id): Promise<void> {
      const beside = [keys.parts(id), keys.liveText(id), keys.feedback(id), keys.deliveries(id)];
      await Promise.all(beside.map((prefix) => deleteAll(table, everything(prefix))));
    },
    get: (id) => readDocument(table, keys.run(id)),
    list: (accountId, agent, page) =>
      agent === undefined
        ? newestFirst(table, "list1", lists.runs(accountId), page, documentOf<Run>)
        : newestFirst(table, "list2", lists.runsOfAgent(accountId, agent), page, documentOf<Run>),
  };
}
