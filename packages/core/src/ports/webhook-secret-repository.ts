import type { WebhookSecret } from "../domain/webhook.ts";
import type { VersionedRepository } from "../shared/versioned.ts";

export interface WebhookSecretRepository extends VersionedRepository<WebhookSecret> {
  get(accountId: string): Promise<WebhookSecret | undefined>;
}
