import { rootOf, type Session, sessionDueAt } from "../../../domain/session/session.ts";
import type { SessionRepository } from "../../../ports/session-repository.ts";
import type { Listing } from "../../../shared/pagination.ts";
import { documentOf, documents, readDocument, unchanged } from "./table/documents.ts";
import { dueFields, keys, lists, timeOrder, within } from "./table/keys.ts";
import { newestFirst, readUnder } from "./table/ranges.ts";
import type { Table } from "./table/table.ts";

export function dynamoSessions(table: Table): SessionRepository {
  return {
    ...documents<Session>(table, {
      key: ({ id }) => keys.session(id),
      fields: (session) => ({
        list1pk: lists.sessions(session.accountId),
        list1sk: timeOrder(session.createdAt, session.id),
        list2pk: lists.sessions(session.accountId),
        list2sk: timeOrder(session.updatedAt, session.id),
        ...dueFields(session.id, sessionDueAt(session)),
      }),
    }),
    get: (id) => readDocument(table, keys.session(id)),
    async remove(session): Promise<void> {
      if (session.origin) await table.delete(within(keys.family(rootOf(session)), session.id));
      await table.delete(keys.session(session.id), unchanged(session));
    },
    list(accountId, order, page): Listing<Session> {
      const index = order === "created_at" ? "list1" : "list2";
      return newestFirst(table, index, lists.sessions(accountId), page, documentOf<Session>);
    },
    async join(fork): Promise<void> {
      await table.put({ ...within(keys.family(rootOf(fork)), fork.id), id: fork.id });
    },
    family: (rootId) => readUnder(table, keys.family(rootId), ({ id }) => id as string),
  };
}
