import { randomInt, randomUUID } from "node:crypto";
import type { ListenerRepository } from "../../../ports/listener-repository.ts";
import { expiryField, keys, within } from "./table/keys.ts";
import { readUnder } from "./table/ranges.ts";
import type { Table } from "./table/table.ts";

const MAX_TRIES = 4;

/** Each slot is an item of its own, so an account's listeners do not all write to one. */
export function dynamoListeners(table: Table): ListenerRepository {
  return {
    async take(accountId, { slots, now, until }): ReturnType<ListenerRepository["take"]> {
      const listeners = keys.listeners(accountId);
      const holder = randomUUID();
      const ours = { condition: "holder = :holder", values: { ":holder": holder } };
      const free = {
        condition: `attribute_not_exists(pk) OR endsAt <= :now OR ${ours.condition}`,
        values: { ...ours.values, ":now": now },
      };
      // Most accounts use few of their slots, so the first try is made without looking.
      let candidates = Array.from({ length: slots }, (_, slot) => slot);
      for (let tries = 0; tries < MAX_TRIES && candidates.length > 0; tries++) {
        const slot = candidates[randomInt(candidates.length)];
        const key = within(listeners, String(slot));
        if (await table.put({ ...key, slot, holder, endsAt: until, ...expiryField(until) }, free))
          return async () => void (await table.delete(key, ours));
        const rows = await readUnder(table, listeners, (row) => row);
        const taken = new Set(
          rows.filter((row) => Number(row.endsAt) > now).map((row) => row.slot),
        );
        candidates = candidates.filter((one) => !taken.has(one));
      }
      return undefined;
    },
  };
}
