import { documents } from "../../../table/documents.ts";
import { expiryField, keys } from "../../../table/keys.ts";
import type { Table } from "../../../table/table.ts";
import type { Billings, Purchases, Quota, Quotas } from "../../ports.ts";
import type { Purchase } from "../../purchase.ts";
import type { Billing } from "../../subscription.ts";

export function dynamoBillings(table: Table): Billings {
  const { create, change, read } = documents<Billing>(table, {
    key: ({ accountId }) => keys.billing(accountId),
  });
  return {
    create,
    change,
    get: (accountId) => read(keys.billing(accountId)),
    async link(customerId, accountId): Promise<void> {
      await table.put({ ...keys.customer(customerId), accountId });
    },
    accountOf: async (customerId) =>
      (await table.get(keys.customer(customerId)))?.accountId as string | undefined,
  };
}

export function dynamoPurchases(table: Table): Purchases {
  const { create, change, read } = documents<Purchase>(table, {
    key: ({ id }) => keys.purchase(id),
  });
  return { create, change, get: (id) => read(keys.purchase(id)) };
}

export function dynamoQuotas(table: Table): Quotas {
  const { create, change, read } = documents<Quota>(table, {
    key: ({ name }) => keys.quota(name),
    fields: ({ expiresAt }) => expiryField(expiresAt),
  });
  return { create, change, get: (name) => read(keys.quota(name)) };
}
