import { documents } from "../../../table/documents.ts";
import { dueFields, keys, timeOrder, within } from "../../../table/keys.ts";
import { decoded, jsonOf, lastFirst } from "../../../table/ranges.ts";
import { ABSENT, type Table } from "../../../table/table.ts";
import type { Grant, Grants, Ledger, Movement } from "../../ports.ts";

export function dynamoLedger(table: Table): Ledger {
  return {
    async record(accountId, movement): Promise<void> {
      const key = within(
        keys.ledger(accountId),
        timeOrder(movement.at, `${movement.id}#${movement.type}`),
      );
      await table.put({ ...key, json: JSON.stringify(movement) }, ABSENT);
    },
    async *between(accountId, from, until): AsyncGenerator<Movement[]> {
      const { pk, prefix } = keys.ledger(accountId);
      const range = { pk, from: prefix + timeOrder(from, ""), to: prefix + timeOrder(until, "") };
      for await (const page of table.pages(range)) yield page.map(jsonOf<Movement>);
    },
    list: (accountId, page) =>
      decoded(lastFirst(table, keys.ledger(accountId), page), jsonOf<Movement>),
  };
}

export function dynamoGrants(table: Table): Grants {
  const { create, change, read } = documents<Grant>(table, {
    key: ({ accountId, id }) => keys.grant(accountId, id),
    fields: ({ id, phase, createdAt }) => dueFields(id, phase === "closed" ? undefined : createdAt),
  });
  return { create, change, get: (accountId, id) => read(keys.grant(accountId, id)) };
}
