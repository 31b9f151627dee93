import type { ApiKey } from "../../../domain/account/api-key.ts";
import type { ApiKeyRepository } from "../../../ports/api-key-repository.ts";
import { documentOf, documents, readDocument } from "./table/documents.ts";
import { expiryField, keys, within } from "./table/keys.ts";
import { readUnder } from "./table/ranges.ts";
import type { Table } from "./table/table.ts";

export function dynamoKeys(table: Table): ApiKeyRepository {
  return {
    ...documents<ApiKey>(table, {
      key: ({ accountId, hash }) => within(keys.apiKeys(accountId), hash),
      // Every sign-in makes a key, so old ones must not pile up.
      fields: ({ signIn, expiresAt }) => (signIn && expiresAt ? expiryField(expiresAt) : {}),
    }),
    find: (accountId, hash) => readDocument(table, within(keys.apiKeys(accountId), hash)),
    list: (accountId) => readUnder(table, keys.apiKeys(accountId), documentOf<ApiKey>),
  };
}
