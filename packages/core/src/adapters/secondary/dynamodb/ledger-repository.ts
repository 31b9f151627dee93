import type { LedgerEntry } from "../../../domain/credits/ledger-entry.ts";
import type { LedgerRepository } from "../../../ports/ledger-repository.ts";
import { keys, timeOrder, within } from "./table/keys.ts";
import { jsonOf, jsonRow, lastFirst } from "./table/ranges.ts";
import { ABSENT, type Table } from "./table/table.ts";

export function dynamoLedger(table: Table): LedgerRepository {
  return {
    async record(accountId, entry): Promise<void> {
      const key = within(keys.ledger(accountId), timeOrder(entry.at, `${entry.id}#${entry.type}`));
      await table.put(jsonRow(key, entry), ABSENT);
    },
    async *between(accountId, from, until): AsyncGenerator<LedgerEntry[]> {
      const { pk, prefix } = keys.ledger(accountId);
      const range = { pk, from: prefix + timeOrder(from, ""), to: prefix + timeOrder(until, "") };
      for await (const page of table.pages(range)) yield page.map(jsonOf<LedgerEntry>);
    },
    list: (accountId, page) => lastFirst(table, keys.ledger(accountId), page),
  };
}
