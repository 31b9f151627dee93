import type { Purchase } from "../../../domain/subscription/purchase.ts";
import type { PurchaseRepository } from "../../../ports/purchase-repository.ts";
import { documents, readDocument } from "./table/documents.ts";
import { keys } from "./table/keys.ts";
import type { Table } from "./table/table.ts";

export function dynamoPurchases(table: Table): PurchaseRepository {
  return {
    ...documents<Purchase>(table, { key: ({ id }) => keys.purchase(id) }),
    get: (id) => readDocument(table, keys.purchase(id)),
  };
}
