import type { Billing } from "../../../domain/subscription/billing.ts";
import type { Purchase, Receipt } from "../../../domain/subscription/purchase.ts";
import type { BillingRepository, PurchaseRepository } from "../../../ports/billing-repository.ts";
import { currentBilling } from "./billing-formats.ts";
import { documents, readDocument } from "./table/documents.ts";
import { keys, timeOrder, within } from "./table/keys.ts";
import { jsonOf, jsonRow, readAll } from "./table/ranges.ts";
import { ABSENT, type Table } from "./table/table.ts";

export function dynamoBillings(table: Table): BillingRepository {
  const stored = documents<Billing>(table, { key: ({ accountId }) => keys.billing(accountId) });
  return {
    create: async (billing) => currentBilling(await stored.create(billing)),
    async compareAndSwap(known, transition): Promise<Billing | undefined> {
      const billing = await stored.compareAndSwap(known, (one) => transition(currentBilling(one)));
      return billing && currentBilling(billing);
    },
    async get(accountId): Promise<Billing | undefined> {
      const billing = await readDocument<Billing>(table, keys.billing(accountId));
      return billing && currentBilling(billing);
    },
    async link(stripeId, accountId): Promise<void> {
      await table.put({ ...keys.customer(stripeId), accountId }, ABSENT);
    },
    accountOf: async (stripeId) =>
      (await table.get(keys.customer(stripeId)))?.accountId as string | undefined,
  };
}

export function dynamoPurchases(table: Table): PurchaseRepository {
  return {
    ...documents<Purchase>(table, { key: ({ id }) => keys.purchase(id) }),
    get: (id) => readDocument(table, keys.purchase(id)),
    async putReceipt(accountId, receipt): Promise<void> {
      const { id, paidAt, sequence } = receipt;
      const key = within(keys.receipts(accountId), timeOrder(paidAt, id));
      await table.put(
        { ...jsonRow(key, receipt), sequence },
        {
          condition: "attribute_not_exists(pk) OR #sequence < :sequence",
          names: { "#sequence": "sequence" },
          values: { ":sequence": sequence },
        },
      );
    },
    async receipts(accountId, from, until): Promise<Receipt[]> {
      const { pk, prefix } = keys.receipts(accountId);
      const range = { pk, from: prefix + timeOrder(from, ""), to: prefix + timeOrder(until, "") };
      return (await readAll(table, range)).map(jsonOf<Receipt>);
    },
  };
}
