import { documentOf, documents } from "../../../table/documents.ts";
import { dueFields, keys, lists, timeOrder } from "../../../table/keys.ts";
import { decoded, newestFirst } from "../../../table/ranges.ts";
import type { Table } from "../../../table/table.ts";
import type { Runs } from "../../ports.ts";
import { dueAtOf, type Run } from "../../run.ts";

export function dynamoRuns(table: Table): Runs {
  const { create, change, remove, read } = documents<Run>(table, {
    key: ({ id }) => keys.run(id),
    fields: (run) => ({
      list1pk: lists.runs(run.accountId),
      list1sk: timeOrder(run.createdAt, run.id),
      list2pk: lists.runsOfAgent(run.accountId, run.agent),
      list2sk: timeOrder(run.createdAt, run.id),
      ...dueFields(run.id, dueAtOf(run)),
    }),
  });
  return {
    create,
    change,
    remove,
    get: (id) => read(keys.run(id)),
    list: (accountId, agent, page) =>
      decoded(
        agent === undefined
          ? newestFirst(table, "list1", lists.runs(accountId), page)
          : newestFirst(table, "list2", lists.runsOfAgent(accountId, agent), page),
        documentOf<Run>,
      ),
  };
}
