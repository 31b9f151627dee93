import type { ApiKey } from "../../../domain/account/api-key.ts";
import type { ApiKeyRepository } from "../../../ports/api-key-repository.ts";
import { documentOf, documents } from "./table/documents.ts";
import { keys, within } from "./table/keys.ts";
import { everything, readAll } from "./table/ranges.ts";
import type { Table } from "./table/table.ts";

export function dynamoKeys(table: Table): ApiKeyRepository {
  const { create, compareAndSwap, read } = documents<ApiKey>(table, {
    key: ({ accountId, hash }) => within(keys.apiKeys(accountId), hash),
  });
  return {
    create,
    compareAndSwap,
    find: (accountId, hash) => read(within(keys.apiKeys(accountId), hash)),
    list: async (accountId) =>
      (await readAll(table, everything(keys.apiKeys(accountId)))).map(documentOf<ApiKey>),
  };
}
