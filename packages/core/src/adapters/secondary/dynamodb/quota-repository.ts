import type { Quota, QuotaRepository } from "../../../ports/quota-repository.ts";
import { documents, readDocument } from "./table/documents.ts";
import { expiryField, keys } from "./table/keys.ts";
import type { Table } from "./table/table.ts";

export function dynamoQuotas(table: Table): QuotaRepository {
  return {
    ...documents<Quota>(table, {
      key: ({ name }) => keys.quota(name),
      fields: ({ expiresAt }) => expiryField(expiresAt),
    }),
    get: (name) => readDocument(table, keys.quota(name)),
  };
}
