import type { Grant } from "../../../domain/credits/grant.ts";
import type { GrantRepository } from "../../../ports/grant-repository.ts";
import { documents } from "./table/documents.ts";
import { dueFields, keys } from "./table/keys.ts";
import type { Table } from "./table/table.ts";

export function dynamoGrants(table: Table): GrantRepository {
  const { create, compareAndSwap, read } = documents<Grant>(table, {
    key: ({ accountId, id }) => keys.grant(accountId, id),
    fields: ({ id, phase, createdAt }) => dueFields(id, phase === "closed" ? undefined : createdAt),
  });
  return { create, compareAndSwap, get: (accountId, id) => read(keys.grant(accountId, id)) };
}
