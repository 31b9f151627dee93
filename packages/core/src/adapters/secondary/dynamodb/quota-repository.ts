import type { Quota, QuotaRepository } from "../../../ports/quota-repository.ts";
import { documents } from "./table/documents.ts";
import { expiryField, keys } from "./table/keys.ts";
import type { Table } from "./table/table.ts";

export function dynamoQuotas(table: Table): QuotaRepository {
  const { create, compareAndSwap, read } = documents<Quota>(table, {
    key: ({ name }) => keys.quota(name),
    fields: ({ expiresAt }) => expiryField(expiresAt),
  });
  return { create, compareAndSwap, get: (name) => read(keys.quota(name)) };
}
