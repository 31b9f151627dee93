import type { Delivery, WebhookSecret } from "../../../domain/webhook.ts";
import type {
  DeliveryRepository,
  WebhookSecretRepository,
} from "../../../ports/webhook-repository.ts";
import { documentOf, documents, readDocument } from "./table/documents.ts";
import { dueFields, expiryField, keys, lists, timeOrder, within } from "./table/keys.ts";
import { newestFirst, readUnder } from "./table/ranges.ts";
import type { Table } from "./table/table.ts";

const LOG_MS = 30 * 24 * 60 * 60_000;

export function dynamoDeliveries(table: Table): DeliveryRepository {
  return {
    ...documents<Delivery>(table, {
      key: ({ runId, id }) => within(keys.deliveries(runId), id),
      fields: ({ id, accountId, status, dueAt, createdAt }) => ({
        list1pk: lists.deliveries(accountId),
        list1sk: timeOrder(createdAt, id),
        ...(status === "pending" ? dueFields(id, dueAt) : expiryField(createdAt + LOG_MS)),
      }),
    }),
    async ofRun(runId): Promise<Delivery[]> {
      const all = await readUnder(table, keys.deliveries(runId), documentOf<Delivery>);
      return all.sort((a, b) => a.createdAt - b.createdAt);
    },
    list: (accountId, page) =>
      newestFirst(table, "list1", lists.deliveries(accountId), page, documentOf<Delivery>),
  };
}

export function dynamoWebhookSecrets(table: Table): WebhookSecretRepository {
  return {
    ...documents<WebhookSecret>(table, { key: ({ accountId }) => keys.webhookSecret(accountId) }),
    get: (accountId) => readDocument(table, keys.webhookSecret(accountId)),
  };
}
