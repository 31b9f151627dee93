import { tableDefinition } from "../table/definition.ts";
import type { Table } from "../table/table.ts";

/** What DynamoDB's time to live does by itself, and dynalite does not. It scans the table. */
export async function deleteExpired(table: Table, now: number): Promise<void> {
  const expired = { condition: `${tableDefinition.ttl} < :now`, values: { ":now": now / 1000 } };
  for await (const page of table.scan(expired)) {
    await Promise.all(page.map((row) => table.delete(row, expired)));
  }
}
