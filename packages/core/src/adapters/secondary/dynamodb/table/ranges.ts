import type { Listing, PageRequest } from "../../../../shared/pagination.ts";
import type { IndexName } from "./definition.ts";
import type { Key, Prefix } from "./keys.ts";
import { LAST, type Query, type Row, type Table } from "./table.ts";

export function everything({ pk, prefix }: Prefix): Query {
  return { pk, from: prefix, to: prefix + LAST };
}

export async function readAll(table: Table, query: Query): Promise<Row[]> {
  const rows: Row[] = [];
  for await (const page of table.pages(query)) rows.push(...page);
  return rows;
}

/** Every item under a prefix, in order. */
export async function readUnder<Value>(
  table: Table,
  prefix: Prefix,
  decode: (row: Row) => Value,
): Promise<Value[]> {
  return (await readAll(table, everything(prefix))).map(decode);
}

export async function deleteAll(table: Table, query: Query): Promise<void> {
  for await (const page of table.pages({ ...query, pageSize: 25 })) {
    await Promise.all(page.map((row) => table.delete(row)));
  }
}

/** The value that an item keeps as JSON text, which spares it DynamoDB's limits on numbers and depth. */
export function jsonOf<Value>(row: Row): Value {
  return JSON.parse(row.json as string) as Value;
}

export function jsonRow(key: Key, value: unknown): Row {
  return { ...key, json: JSON.stringify(value) };
}

/** The JSON values under a prefix, last first, from a page's position on. */
export async function* lastFirst<Value>(
  table: Table,
  { pk, prefix }: Prefix,
  { limit, after }: PageRequest,
): Listing<Value> {
  const to = prefix + (after ?? LAST);
  const query = { pk, from: prefix, to, descending: true, pageSize: limit + 2 };
  for await (const page of table.pages(query)) {
    for (const row of page) {
      if (row.sk !== to) yield { position: row.sk.slice(prefix.length), value: jsonOf<Value>(row) };
    }
  }
}

/** The items of a list index, newest first. Each is read from the table, since indexes lag. */
export async function* newestFirst<Value>(
  table: Table,
  index: Exclude<IndexName, "due">,
  pk: string,
  { limit, after }: PageRequest,
  decode: (row: Row) => Value,
): Listing<Value> {
  const order = `${index}sk`;
  // One more tells whether there is another page, and one may be the cursor's own.
  const pageSize = Math.min(Math.max(limit + 2, 10), 100);
  const query = { index, pk, from: "0", to: after ?? LAST, descending: true, pageSize };
  for await (const page of table.pages(query)) {
    const listed = page.filter((entry) => entry[order] !== after);
    const rows = await table.getMany(listed.map(({ pk, sk }) => ({ pk, sk })));
    const positions = new Set(listed.map((entry) => entry[order]));
    for (const row of rows) {
      // An entry that the item no longer agrees with is on its way out of the index.
      if (row[`${index}pk`] === pk && positions.delete(row[order])) {
        yield { position: row[order] as string, value: decode(row) };
      }
    }
  }
}
