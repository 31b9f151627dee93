import type { WebhookSecret } from "../../../domain/webhook.ts";
import type { WebhookSecretRepository } from "../../../ports/webhook-secret-repository.ts";
import { documents, readDocument } from "./table/documents.ts";
import { keys } from "./table/keys.ts";
import type { Table } from "./table/table.ts";

export function dynamoWebhookSecrets(table: Table): WebhookSecretRepository {
  return {
    ...documents<WebhookSecret>(table, { key: ({ accountId }) => keys.webhookSecret(accountId) }),
    get: (accountId) => readDocument(table, keys.webhookSecret(accountId)),
  };
}
