import type { Delivery } from "../domain/webhook.ts";
import type { Listing, PageRequest } from "../shared/pagination.ts";
import type { VersionedRepository } from "../shared/versioned.ts";

export interface DeliveryRepository extends VersionedRepository<Delivery> {
  /** Oldest first. */
  ofRun(runId: string): Promise<Delivery[]>;
  /** Newest first. */
  list(accountId: string, page: PageRequest): Listing<Delivery>;
}
