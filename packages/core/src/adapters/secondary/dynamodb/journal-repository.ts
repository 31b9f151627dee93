import { randomUUID } from "node:crypto";
import type { JournalLocation, Payload } from "../../../domain/run/run.ts";
import type { Entry } from "../../../engine/journal/entry.ts";
import type { JournalRepository } from "../../../ports/journal-repository.ts";
import { dynamoPayloads, PART_BYTES } from "./payload-repository.ts";
import { keys, within } from "./table/keys.ts";
import { ABSENT, type Query, type Row, type Table } from "./table/table.ts";

/** A session's turn has its end here, after every entry. */
export const END_POSITION = 99_999_999;

/** One item a write, keyed by the position of its first entry. */
export interface JournalRow extends Row {
  turn: number;
  position: number;
  run: string;
  /** Tells one write of the item from another. */
  writer: string;
  entries: Payload<Entry[]>;
}

export function dynamoJournals(table: Table): JournalRepository {
  const payloads = dynamoPayloads(table, PART_BYTES);
  return {
    async read(log, from = 0): Promise<Entry[]> {
      const entries: Entry[] = [];
      for await (const page of table.pages(rangeOf(log, from))) {
        for (const row of page as JournalRow[]) entries.push(...(await payloads.load(row.entries)));
      }
      return entries;
    },

    async tail(log): Promise<{ entries: Entry[]; length: number }> {
      const { value } = await table
        .pages({ ...rangeOf(log, 0), descending: true, pageSize: 1 })
        .next();
      const row: JournalRow | undefined = value?.[0];
      const entries = row ? await payloads.load(row.entries) : [];
      return { entries, length: (row?.position ?? 0) + entries.length };
    },

    async append({ id, turn, runId }, position, entries): Promise<boolean> {
      const key = within(keys.log(id), keys.logPosition(turn, position));
      const { payload, store } = payloads.pack(id, entries);
      await store();
      const writer = randomUUID();
      const row: JournalRow = { ...key, turn, position, run: runId, writer, entries: payload };
      if ((await table.put(row, ABSENT)) || (await table.get(key))?.writer === writer) return true;
      await payloads.discard(payload);
      return false;
    },
  };
}

function rangeOf({ id, turn }: JournalLocation, from: number): Query {
  const { pk, prefix } = keys.log(id);
  return {
    pk,
    from: prefix + keys.logPosition(turn, from),
    to: prefix + keys.logPosition(turn, END_POSITION - 1),
  };
}
