import type { DueIndex, DueItem } from "../../../ports/due-index.ts";
import { DUE_SHARDS, dueShard, type Key, keys } from "./table/keys.ts";
import type { Table } from "./table/table.ts";

const PAGE_SIZE = 25;

export function dynamoDueIndex(table: Table): DueIndex {
  return {
    // A page from each shard in turn, so that a backlog in one does not hide the others.
    async *dueBy(now): AsyncGenerator<DueItem[]> {
      let shards = Array.from({ length: DUE_SHARDS }, (_, shard) =>
        table.pages({ index: "due", pk: dueShard(shard), from: 0, to: now, pageSize: PAGE_SIZE }),
      );
      while (shards.length > 0) {
        const pages = await Promise.all(shards.map((shard) => shard.next()));
        shards = shards.filter((_, index) => !pages[index]?.done);
        for (const page of pages) if (!page.done) yield page.value.map(dueOf);
      }
    },
  };
}

function dueOf({ pk, sk }: Key): DueItem {
  if (sk === "run" || sk === "session" || sk === "account") return { type: sk, id: pk };
  if (sk.startsWith(keys.deliveries(pk).prefix)) return { type: "delivery", runId: pk, id: sk };
  return { type: "grant", accountId: pk, id: sk };
}
