import type { MemoryNote } from "../../../engine/memory.ts";
import { keys, within } from "../../../table/keys.ts";
import { everything, jsonOf, readAll } from "../../../table/ranges.ts";
import type { Table } from "../../../table/table.ts";
import type { Memories } from "../../ports.ts";

export function dynamoMemories(table: Table): Memories {
  return (accountId, agent) => {
    const notes = keys.memory(accountId, agent);
    return {
      list: async () => (await readAll(table, everything(notes))).map(jsonOf<MemoryNote>),
      async set(key, value): Promise<void> {
        await table.put({ ...within(notes, key), json: JSON.stringify({ key, value }) });
      },
      async delete(key): Promise<void> {
        await table.delete(within(notes, key));
      },
    };
  };
}
