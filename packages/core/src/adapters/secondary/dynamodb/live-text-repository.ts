import type { LiveBatch } from "../../../domain/run/stream.ts";
import type { LiveTextRepository } from "../../../ports/live-text-repository.ts";
import { expiryField, keys, within } from "./table/keys.ts";
import { everything, jsonOf, jsonRow, readAll } from "./table/ranges.ts";
import type { Table } from "./table/table.ts";

export function dynamoLiveText(table: Table): LiveTextRepository {
  return {
    async write(runId, batch, expiresAt): Promise<void> {
      const key = within(keys.liveText(runId), keys.liveBatch(batch.epoch, batch.index));
      await table.put({ ...jsonRow(key, batch), ...expiryField(expiresAt) });
    },
    async read(runId, now, after): Promise<LiveBatch[]> {
      const all = everything(keys.liveText(runId));
      const from = after ? all.from + keys.liveBatch(after.epoch, after.index + 1) : all.from;
      const rows = await readAll(table, { ...all, from });
      // DynamoDB deletes expired items days late.
      return rows.filter((row) => Number(row.expires) * 1000 > now).map(jsonOf<LiveBatch>);
    },
  };
}
