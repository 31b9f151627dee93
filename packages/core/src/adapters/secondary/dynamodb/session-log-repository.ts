import { randomUUID } from "node:crypto";
import type { Payload } from "../../../domain/run/run.ts";
import type { TurnEnd } from "../../../domain/session/session.ts";
import type { Turn } from "../../../domain/session/timeline.ts";
import type { Entry } from "../../../engine/journal/entry.ts";
import type { SessionLogRepository } from "../../../ports/session-log-repository.ts";
import { END_POSITION, type JournalRow } from "./journal-repository.ts";
import { dynamoPayloads, PART_BYTES } from "./payload-repository.ts";
import { keys, within } from "./table/keys.ts";
import { deleteAll, everything, jsonOf } from "./table/ranges.ts";
import { ABSENT, type Table } from "./table/table.ts";

/** The journals of a session's runs, read together, with each turn's end after its entries. */
export function dynamoSessionLogs(table: Table): SessionLogRepository {
  const payloads = dynamoPayloads(table, PART_BYTES);

  async function rewrite(
    logId: string,
    row: JournalRow,
    replace: (entry: Entry) => Entry | [],
  ): Promise<void> {
    // Left by a rewrite that stopped halfway.
    if (row.replaced) await payloads.discard(row.replaced as Payload<unknown>);
    const before = await payloads.load(row.entries);
    const after = before.flatMap(replace);
    if (JSON.stringify(after) === JSON.stringify(before)) return;
    const { payload, store } = payloads.pack(logId, after);
    await store();
    const replaced = "json" in row.entries ? undefined : row.entries;
    const writer = randomUUID();
    // Conditional, or a slower delete could put back what a later one has erased.
    const unchanged = { condition: "writer = :writer", values: { ":writer": row.writer } };
    const written = await table.put({ ...row, writer, entries: payload, replaced }, unchanged);
    if (!written && (await table.get({ pk: row.pk, sk: row.sk }))?.writer !== writer) {
      throw new Error(`Two deletes met in the log of ${logId}.`);
    }
    await payloads.discard(row.entries);
  }

  return {
    async read(logId, from, until): Promise<Turn[]> {
      if (from >= until) return [];
      const { pk, prefix } = keys.log(logId);
      const range = {
        pk,
        from: prefix + keys.logPosition(from, 0),
        to: prefix + keys.logPosition(until - 1, END_POSITION),
      };
      const turns: Turn[] = [];
      for await (const page of table.pages(range)) {
        for (const row of page as JournalRow[]) {
          let turn = turns.at(-1);
          if (turn?.number !== row.turn) {
            turn = { logId, number: row.turn, runId: row.run, entries: [] };
            turns.push(turn);
          }
          if (row.position === END_POSITION) turn.end = jsonOf<TurnEnd>(row);
          else turn.entries.push(...(await payloads.load(row.entries)));
        }
      }
      return turns;
    },

    async runIds(logId): Promise<Set<string>> {
      const ids = new Set<string>();
      for await (const page of table.pages(everything(keys.log(logId))))
        for (const row of page as JournalRow[]) ids.add(row.run);
      return ids;
    },

    async end({ id, turn, runId }, end): Promise<TurnEnd> {
      const key = within(keys.log(id), keys.logPosition(turn, END_POSITION));
      const row = { ...key, turn, position: END_POSITION, run: runId, json: JSON.stringify(end) };
      return (await table.put(row, ABSENT)) ? end : jsonOf<TurnEnd>((await table.get(key)) ?? row);
    },

    async redact(logId, until, replace): Promise<void> {
      for await (const page of table.pages(everything(keys.log(logId)))) {
        for (const row of page as JournalRow[]) {
          const kept = row.turn < until;
          // A large value is emptied first: an item whose parts are gone could never be read again.
          const hasParts = row.replaced || (row.entries && !("json" in row.entries));
          if (kept ? row.entries : hasParts) await rewrite(logId, row, kept ? replace : () => []);
          if (!kept) await table.delete(row);
        }
      }
      if (until === 0) await deleteAll(table, everything(keys.parts(logId)));
    },
  };
}
