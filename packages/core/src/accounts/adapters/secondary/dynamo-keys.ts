import { documentOf, documents } from "../../../table/documents.ts";
import { keys, within } from "../../../table/keys.ts";
import { everything, readAll } from "../../../table/ranges.ts";
import type { Table } from "../../../table/table.ts";
import type { ApiKey } from "../../key.ts";
import type { Keys } from "../../ports.ts";

export function dynamoKeys(table: Table): Keys {
  const { create, change, read } = documents<ApiKey>(table, {
    key: ({ accountId, hash }) => within(keys.apiKeys(accountId), hash),
  });
  return {
    create,
    change,
    find: (accountId, hash) => read(within(keys.apiKeys(accountId), hash)),
    list: async (accountId) =>
      (await readAll(table, everything(keys.apiKeys(accountId)))).map(documentOf<ApiKey>),
  };
}
