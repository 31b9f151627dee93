import type { Billing } from "../domain/subscription/billing.ts";
import type { Purchase, Receipt } from "../domain/subscription/purchase.ts";
import type { VersionedRepository } from "../shared/versioned.ts";

export interface BillingRepository extends VersionedRepository<Billing> {
  get(accountId: string): Promise<Billing | undefined>;
  /** Notes whose a Stripe customer or subscription is. The first account to be given it keeps it. */
  link(stripeId: string, accountId: string): Promise<void>;
  accountOf(stripeId: string): Promise<string | undefined>;
}

export interface PurchaseRepository extends VersionedRepository<Purchase> {
  get(id: string): Promise<Purchase | undefined>;
  /** Does nothing if a later state of the same receipt is there. */
  putReceipt(accountId: string, receipt: Receipt): Promise<void>;
  /** Those that were paid from `from` and before `until`. */
  receipts(accountId: string, from: number, until: number): Promise<Receipt[]>;
}
