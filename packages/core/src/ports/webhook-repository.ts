import type { Delivery, WebhookSecret } from "../domain/webhook.ts";
import type { Listing, PageRequest } from "../shared/pagination.ts";
import type { VersionedRepository } from "../shared/versioned.ts";

export interface DeliveryRepository extends VersionedRepository<Delivery> {
  /** Oldest first. */
  ofRun(runId: string): Promise<Delivery[]>;
  /** Newest first. */
  list(accountId: string, page: PageRequest): Listing<Delivery>;
}

export interface WebhookSecretRepository extends VersionedRepository<WebhookSecret> {
  get(accountId: string): Promise<WebhookSecret | undefined>;
}
