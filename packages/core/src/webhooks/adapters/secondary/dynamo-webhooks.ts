import { documentOf, documents } from "../../../table/documents.ts";
import { dueFields, expiryField, keys, lists, timeOrder, within } from "../../../table/keys.ts";
import { decoded, everything, newestFirst, readAll } from "../../../table/ranges.ts";
import type { Table } from "../../../table/table.ts";
import type { Deliveries, Delivery, WebhookSecret, WebhookSecrets } from "../../ports.ts";

const LOG_MS = 30 * 24 * 60 * 60_000;

export function dynamoDeliveries(table: Table): Deliveries {
  const { create, change } = documents<Delivery>(table, {
    key: ({ runId, id }) => within(keys.deliveries(runId), id),
    fields: ({ id, accountId, status, dueAt, createdAt }) => ({
      list1pk: lists.deliveries(accountId),
      list1sk: timeOrder(createdAt, id),
      ...(status === "pending" ? dueFields(id, dueAt) : expiryField(createdAt + LOG_MS)),
    }),
  });
  return {
    create,
    change,
    async ofRun(runId): Promise<Delivery[]> {
      const rows = await readAll(table, everything(keys.deliveries(runId)));
      return rows.map(documentOf<Delivery>).sort((a, b) => a.createdAt - b.createdAt);
    },
    list: (accountId, page) =>
      decoded(newestFirst(table, "list1", lists.deliveries(accountId), page), documentOf<Delivery>),
  };
}

export function dynamoWebhookSecrets(table: Table): WebhookSecrets {
  const { create, change, read } = documents<WebhookSecret>(table, {
    key: ({ accountId }) => keys.webhookSecret(accountId),
  });
  return { create, change, get: (accountId) => read(keys.webhookSecret(accountId)) };
}
