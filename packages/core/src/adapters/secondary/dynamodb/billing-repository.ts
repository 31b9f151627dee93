import type { Purchase } from "../../../domain/subscription/purchase.ts";
import type { Billing } from "../../../domain/subscription/subscription.ts";
import type { BillingRepository, PurchaseRepository } from "../../../ports/billing-repository.ts";
import { documents, readDocument } from "./table/documents.ts";
import { keys } from "./table/keys.ts";
import type { Table } from "./table/table.ts";

export function dynamoBillings(table: Table): BillingRepository {
  return {
    ...documents<Billing>(table, { key: ({ accountId }) => keys.billing(accountId) }),
    get: (accountId) => readDocument(table, keys.billing(accountId)),
    async link(customerId, accountId): Promise<void> {
      await table.put({ ...keys.customer(customerId), accountId });
    },
    accountOf: async (customerId) =>
      (await table.get(keys.customer(customerId)))?.accountId as string | undefined,
  };
}

export function dynamoPurchases(table: Table): PurchaseRepository {
  return {
    ...documents<Purchase>(table, { key: ({ id }) => keys.purchase(id) }),
    get: (id) => readDocument(table, keys.purchase(id)),
  };
}
