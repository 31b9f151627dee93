import type { Billing } from "../../../domain/subscription/subscription.ts";
import type { BillingRepository } from "../../../ports/billing-repository.ts";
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
