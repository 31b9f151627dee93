import type { WebhookSecret } from "../../../domain/webhook.ts";
import type { WebhookSecretRepository } from "../../../ports/webhook-secret-repository.ts";
import { documents } from "./table/documents.ts";
import { keys } from "./table/keys.ts";
import type { Table } from "./table/table.ts";

export function dynamoWebhookSecrets(table: Table): WebhookSecretRepository {
  const { create, compareAndSwap, read } = documents<WebhookSecret>(table, {
    key: ({ accountId }) => keys.webhookSecret(accountId),
  });
  return { create, compareAndSwap, get: (accountId) => read(keys.webhookSecret(accountId)) };
}
