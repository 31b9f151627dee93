import { randomUUID } from "node:crypto";
import type { Payload } from "../../../domain/run/run.ts";
import type { PayloadRepository } from "../../../ports/payload-repository.ts";
import { keys, within } from "./table/keys.ts";
import { deleteAll, readAll } from "./table/ranges.ts";
import type { Query, Table } from "./table/table.ts";

/** An item holds 400 KB, keys and all. */
export const PART_BYTES = 350_000;

/** Values of up to `inlineBytes` stay in the item that refers to them. */
export function dynamoPayloads(table: Table, inlineBytes: number): PayloadRepository {
  return {
    pack<Value>(owner: string, value: Value): { payload: Payload<Value>; store(): Promise<void> } {
      const json = JSON.stringify(value);
      if (Buffer.byteLength(json) <= inlineBytes)
        return { payload: { json }, store: async () => {} };
      const bytes = Buffer.from(json);
      const id = randomUUID();
      const parts = Math.ceil(bytes.length / PART_BYTES);
      // One at a time: a partition takes 1 MB a second, so a burst would only be throttled.
      const store = async (): Promise<void> => {
        for (let index = 0; index < parts; index++) {
          const data = bytes.subarray(index * PART_BYTES, (index + 1) * PART_BYTES);
          await table.put({ ...within(keys.parts(owner), keys.part(id, index)), data });
        }
      };
      return { payload: { owner, id, parts }, store };
    },

    async load<Value>(payload: Payload<Value>): Promise<Value> {
      if ("json" in payload) return JSON.parse(payload.json) as Value;
      const rows = await readAll(table, partsOf(payload));
      if (rows.length !== payload.parts) {
        throw new Error(
          `A value of ${payload.owner} has ${rows.length} of its ${payload.parts} parts.`,
        );
      }
      const bytes = Buffer.concat(rows.map((row) => row.data as Uint8Array));
      return JSON.parse(bytes.toString()) as Value;
    },

    async discard(payload): Promise<void> {
      if (!("json" in payload)) await deleteAll(table, partsOf(payload));
    },
  };
}

function partsOf({ owner, id, parts }: { owner: string; id: string; parts: number }): Query {
  const { pk, prefix } = keys.parts(owner);
  return { pk, from: prefix + keys.part(id, 0), to: prefix + keys.part(id, parts - 1) };
}
