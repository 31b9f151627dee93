import type { Entry } from "../../../engine/entry.ts";
import { keys, within } from "../../../table/keys.ts";
import { ABSENT, type Table } from "../../../table/table.ts";
import type { Journals } from "../../ports.ts";
import type { Payload } from "../../run.ts";
import { dynamoPayloads, PART_BYTES } from "./dynamo-payloads.ts";

const LAST_POSITION = 99_999_999;

/** One item a write, keyed by the position of its first entry. */
export function dynamoJournals(table: Table): Journals {
  const payloads = dynamoPayloads(table, PART_BYTES);
  return {
    async read({ id, turn }, from = 0): Promise<Entry[]> {
      const { pk, prefix } = keys.log(id);
      const range = {
        pk,
        from: prefix + keys.logPosition(turn, from),
        to: prefix + keys.logPosition(turn, LAST_POSITION),
      };
      const entries: Entry[] = [];
      for await (const page of table.pages(range)) {
        for (const row of page)
          entries.push(...(await payloads.load(row.entries as Payload<Entry[]>)));
      }
      return entries;
    },

    async append({ id, turn }, position, entries): Promise<boolean> {
      const key = within(keys.log(id), keys.logPosition(turn, position));
      const { payload, store } = payloads.pack(`${id}#${turn}`, entries);
      await store();
      const first = entries[0]?.id;
      if (await table.put({ ...key, first, entries: payload }, ABSENT)) return true;
      if ((await table.get(key))?.first === first) return true;
      await payloads.discard(payload);
      return false;
    },
  };
}
