import { dueAtOf, rootOf, type Session } from "../../../domain/session/session.ts";
import type { SessionRepository } from "../../../ports/session-repository.ts";
import { documentOf, documents } from "./table/documents.ts";
import { dueFields, keys, lists, timeOrder, within } from "./table/keys.ts";
import { decoded, everything, newestFirst, readAll } from "./table/ranges.ts";
import type { Table } from "./table/table.ts";

export function dynamoSessions(table: Table): SessionRepository {
  const { create, compareAndSwap, read, remove } = documents<Session>(table, {
    key: ({ id }) => keys.session(id),
    fields: (session) => ({
      list1pk: lists.sessions(session.accountId),
      list1sk: timeOrder(session.createdAt, session.id),
      list2pk: lists.sessions(session.accountId),
      list2sk: timeOrder(session.updatedAt, session.id),
      ...dueFields(session.id, dueAtOf(session)),
    }),
  });
  return {
    create,
    compareAndSwap,
    get: (id) => read(keys.session(id)),
    async remove(session): Promise<void> {
      if (session.origin) await table.delete(within(keys.family(rootOf(session)), session.id));
      await remove(session);
    },
    list: (accountId, order, page) =>
      decoded(
        newestFirst(
          table,
          order === "created_at" ? "list1" : "list2",
          lists.sessions(accountId),
          page,
        ),
        documentOf<Session>,
      ),
    async join(fork): Promise<void> {
      await table.put({ ...within(keys.family(rootOf(fork)), fork.id), id: fork.id });
    },
    family: async (rootId) =>
      (await readAll(table, everything(keys.family(rootId)))).map(({ id }) => id as string),
  };
}
