import type { Purchase } from "../../../domain/subscription/purchase.ts";
import type { PurchaseRepository } from "../../../ports/purchase-repository.ts";
import { documents } from "./table/documents.ts";
import { keys } from "./table/keys.ts";
import type { Table } from "./table/table.ts";

export function dynamoPurchases(table: Table): PurchaseRepository {
  const { create, compareAndSwap, read } = documents<Purchase>(table, {
    key: ({ id }) => keys.purchase(id),
  });
  return { create, compareAndSwap, get: (id) => read(keys.purchase(id)) };
}
