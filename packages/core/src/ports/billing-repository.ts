import type { Purchase } from "../domain/subscription/purchase.ts";
import type { Billing } from "../domain/subscription/subscription.ts";
import type { VersionedRepository } from "../shared/versioned.ts";

export interface BillingRepository extends VersionedRepository<Billing> {
  get(accountId: string): Promise<Billing | undefined>;
  link(customerId: string, accountId: string): Promise<void>;
  accountOf(customerId: string): Promise<string | undefined>;
}

export interface PurchaseRepository extends VersionedRepository<Purchase> {
  get(id: string): Promise<Purchase | undefined>;
}
