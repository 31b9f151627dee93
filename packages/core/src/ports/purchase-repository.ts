import type { Purchase } from "../domain/subscription/purchase.ts";
import type { VersionedRepository } from "../shared/versioned.ts";

export interface PurchaseRepository extends VersionedRepository<Purchase> {
  get(id: string): Promise<Purchase | undefined>;
}
