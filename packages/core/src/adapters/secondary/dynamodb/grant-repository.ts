import type { Grant } from "../../../domain/credits/grant.ts";
import type { GrantRepository } from "../../../ports/grant-repository.ts";
import { documents, readDocument } from "./table/documents.ts";
import { dueFields, keys } from "./table/keys.ts";
import type { Table } from "./table/table.ts";

export function dynamoGrants(table: Table): GrantRepository {
  return {
    ...documents<Grant>(table, {
      key: ({ accountId, id }) => keys.grant(accountId, id),
      fields: ({ id, phase, createdAt }) =>
        dueFields(id, phase === "closed" ? undefined : createdAt),
    }),
    get: (accountId, id) => readDocument(table, keys.grant(accountId, id)),
  };
}
