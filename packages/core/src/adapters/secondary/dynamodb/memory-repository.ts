import type { MemoryNote } from "../../../engine/tools/memory.ts";
import type { MemoryRepository } from "../../../ports/memory-repository.ts";
import { fingerprint } from "../../../shared/ids.ts";
import { keys, within } from "./table/keys.ts";
import { jsonOf, jsonRow, readUnder } from "./table/ranges.ts";
import type { Table } from "./table/table.ts";

/** A note is found by a digest of its key, since an author's tool may use any text as one. */
export function dynamoMemories(table: Table): MemoryRepository {
  return (accountId, agent) => {
    const notes = keys.memory(accountId, agent);
    return {
      list: async () =>
        (await readUnder(table, notes, jsonOf<MemoryNote>)).sort((a, b) =>
          a.key < b.key ? -1 : 1,
        ),
      async set(key, value): Promise<void> {
        await table.put(jsonRow(within(notes, fingerprint(key)), { key, value }));
      },
      async delete(key): Promise<void> {
        await table.delete(within(notes, fingerprint(key)));
      },
      async clear(): Promise<void> {
        for (const row of await readUnder(table, notes, (found) => found)) await table.delete(row);
      },
    };
  };
}
