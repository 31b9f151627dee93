import type { Delivery } from "../../../domain/webhook.ts";
import type { DeliveryRepository } from "../../../ports/delivery-repository.ts";
import { documentOf, documents } from "./table/documents.ts";
import { dueFields, expiryField, keys, lists, timeOrder, within } from "./table/keys.ts";
import { decoded, everything, newestFirst, readAll } from "./table/ranges.ts";
import type { Table } from "./table/table.ts";

const LOG_MS = 30 * 24 * 60 * 60_000;

export function dynamoDeliveries(table: Table): DeliveryRepository {
  const { create, compareAndSwap } = documents<Delivery>(table, {
    key: ({ runId, id }) => within(keys.deliveries(runId), id),
    fields: ({ id, accountId, status, dueAt, createdAt }) => ({
      list1pk: lists.deliveries(accountId),
      list1sk: timeOrder(createdAt, id),
      ...(status === "pending" ? dueFields(id, dueAt) : expiryField(createdAt + LOG_MS)),
    }),
  });
  return {
    create,
    compareAndSwap,
    async ofRun(runId): Promise<Delivery[]> {
      const rows = await readAll(table, everything(keys.deliveries(runId)));
      return rows.map(documentOf<Delivery>).sort((a, b) => a.createdAt - b.createdAt);
    },
    list: (accountId, page) =>
      decoded(newestFirst(table, "list1", lists.deliveries(accountId), page), documentOf<Delivery>),
  };
}
