import type { MemoryNote } from "../../../engine/memory.ts";
import { fingerprint } from "../../../ids.ts";
import { keys, within } from "../../../table/keys.ts";
import { everything, jsonOf, readAll } from "../../../table/ranges.ts";
import type { Table } from "../../../table/table.ts";
import type { Memories } from "../../ports.ts";

/** A note is found by a digest of its key, since an author's tool may use any text as one. */
export function dynamoMemories(table: Table): Memories {
  return (accountId, agent) => {
    const notes = keys.memory(accountId, agent);
    return {
      list: async () =>
        (await readAll(table, everything(notes)))
          .map(jsonOf<MemoryNote>)
          .sort((a, b) => (a.key < b.key ? -1 : 1)),
      async set(key, value): Promise<void> {
        await table.put({
          ...within(notes, fingerprint(key)),
          json: JSON.stringify({ key, value }),
        });
      },
      async delete(key): Promise<void> {
        await table.delete(within(notes, fingerprint(key)));
      },
    };
  };
}
