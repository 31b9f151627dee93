import type { Grant } from "../../../domain/credits/grant.ts";
import type { GrantRepository } from "../../../ports/grant-repository.ts";
import { currentGrant } from "./billing-formats.ts";
import { documentOf, documents, readDocument } from "./table/documents.ts";
import { dueFields, keys } from "./table/keys.ts";
import { readUnder } from "./table/ranges.ts";
import type { Table } from "./table/table.ts";

export function dynamoGrants(table: Table): GrantRepository {
  return {
    ...documents<Grant>(table, {
      key: ({ accountId, id }) => keys.grant(accountId, id),
      fields: ({ id, phase, createdAt }) =>
        dueFields(id, phase === "closed" ? undefined : createdAt),
    }),
    async get(accountId, id): Promise<Grant | undefined> {
      const grant = await readDocument<Grant>(table, keys.grant(accountId, id));
      return grant && currentGrant(grant);
    },
    list: (accountId) =>
      readUnder(table, keys.grants(accountId), (row) => currentGrant(documentOf<Grant>(row))),
  };
}
