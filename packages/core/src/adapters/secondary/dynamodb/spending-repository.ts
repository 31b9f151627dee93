import { randomInt } from "node:crypto";
import type {
  Counters,
  SpendingItem,
  SpendingRepository,
  StageShard,
} from "../../../ports/spending-repository.ts";
import { DAY_MS } from "../../../shared/time.ts";
import { FORMAT_VERSION } from "./table/definition.ts";
import { expiryField, type Key, keys, slotOf } from "./table/keys.ts";
import type { Row, Table } from "./table/table.ts";

const SHARDS = Array.from({ length: 8 }, (_, shard) => shard);
/** A counter remembers one recent run in each of these places, and stays under a write unit. */
const RECENT_RUNS = 32;
const KEPT_DAYS = 7;

export function dynamoSpending(table: Table): SpendingRepository {
  async function add(key: Key, { runId, day, amount }: SpendingItem): Promise<Row | undefined> {
    return table.update(key, "SET #recent = :run, expires = :expires, v = :v ADD spent :amount", {
      condition: "attribute_not_exists(#recent) OR #recent <> :run",
      // The shard is chosen by the id alone, so the place must be chosen by something else.
      names: { "#recent": `r${slotOf(`recent ${runId}`, RECENT_RUNS)}` },
      values: { ":run": runId.slice(-12), ":amount": amount, ...lifeOf(day) },
    });
  }

  return {
    async read(accountId, day, wanted): Promise<Counters> {
      const places: Record<keyof Counters, [Key, field: string]> = {
        unpaid: [keys.spending(accountId, day), "spent"],
        stage: [keys.stageSpending(randomInt(SHARDS.length), day), "published"],
        storedBytes: [keys.storage(accountId), "storedBytes"],
      };
      const rows = await table.getMany(wanted.map((name) => places[name][0]));
      const read = (name: keyof Counters): number => {
        const [{ pk, sk }, field] = places[name];
        return Number(rows.find((row) => row.pk === pk && row.sk === sk)?.[field] ?? 0);
      };
      return { unpaid: read("unpaid"), stage: read("stage"), storedBytes: read("storedBytes") };
    },
    async addUnpaid(accountId, item): Promise<void> {
      await add(keys.spending(accountId, item.day), item);
    },
    async addToStage(item): Promise<StageShard> {
      const key = keys.stageSpending(slotOf(item.runId, SHARDS.length), item.day);
      return shardOf((await add(key, item)) ?? (await table.get(key)));
    },
    stageShards: (day) =>
      Promise.all(SHARDS.map((shard) => table.get(keys.stageSpending(shard, day)).then(shardOf))),
    async publishStage(day, total): Promise<void> {
      const update = "SET published = :total, expires = :expires, v = :v";
      const unlessHigher = {
        condition: "attribute_not_exists(published) OR published < :total",
        values: { ":total": total, ...lifeOf(day) },
      };
      await Promise.all(
        SHARDS.map((shard) => table.update(keys.stageSpending(shard, day), update, unlessHigher)),
      );
    },
  };
}

function lifeOf(day: number): Record<string, number> {
  return { ":expires": expiryField((day + KEPT_DAYS) * DAY_MS).expires, ":v": FORMAT_VERSION };
}

function shardOf(row: Row | undefined): StageShard {
  return { spent: Number(row?.spent ?? 0), published: Number(row?.published ?? 0) };
}
