import { randomBytes } from "node:crypto";
import { STORAGE_KINDS, type Storage } from "../../../domain/spending/quotas.ts";
import type { StorageRepository } from "../../../ports/storage-repository.ts";
import { FORMAT_VERSION } from "./table/definition.ts";
import { type Key, keys } from "./table/keys.ts";
import type { Row, Table } from "./table/table.ts";

type Kind = keyof Storage;

export function dynamoStorage(table: Table): StorageRepository {
  /** Gives the item as it is after the try, and whether the amounts are in it. */
  async function add(
    key: Key,
    amounts: Storage,
    limits: Storage = {},
  ): Promise<{ row: Row | undefined; added: boolean }> {
    const kinds = STORAGE_KINDS.filter((kind) => amounts[kind]);
    const limited = kinds.filter((kind) => limits[kind] !== undefined);
    const room = (kind: Kind): number => (limits[kind] ?? 0) - (amounts[kind] ?? 0);
    // The revision tells the SDK's retry of this write from a new one.
    const revision = randomBytes(9).toString("base64url");
    const row = await table.update(
      key,
      `SET revision = :revision, v = :v ADD ${kinds.map((kind) => `#${kind} :${kind}`).join(", ")}`,
      {
        condition: [
          "(attribute_not_exists(revision) OR revision <> :revision)",
          ...limited.map((kind) => `(attribute_not_exists(#${kind}) OR #${kind} <= :${kind}Room)`),
        ].join(" AND "),
        names: Object.fromEntries(kinds.map((kind) => [`#${kind}`, kind])),
        values: Object.fromEntries([
          [":revision", revision],
          [":v", FORMAT_VERSION],
          ...kinds.map((kind) => [`:${kind}`, amounts[kind]]),
          ...limited.map((kind) => [`:${kind}Room`, room(kind)]),
        ]),
      },
    );
    const latest = row ?? (await table.get(key));
    return { row: latest, added: latest?.revision === revision };
  }

  return {
    async add(accountId, amounts, limits): Promise<Kind | undefined> {
      const passed = (row: Row | undefined): Kind | undefined =>
        STORAGE_KINDS.find((kind) => {
          const amount = amounts[kind] ?? 0;
          return amount > 0 && countIn(row, kind) + amount > (limits[kind] ?? Infinity);
        });
      let full = passed(undefined);
      // It goes round again only if something was freed between the write and the read.
      while (!full) {
        const { row, added } = await add(keys.storage(accountId), amounts, limits);
        if (added) return undefined;
        full = passed(row);
      }
      return full;
    },

    async assign(accountId, ownerId, amounts): Promise<void> {
      await add(keys.storageOf(accountId, ownerId), amounts);
    },

    async release(accountId, ownerId, kinds): Promise<void> {
      const key = keys.storageOf(accountId, ownerId);
      for (let row = await table.get(key); row; row = await table.get(key)) {
        const held = STORAGE_KINDS.filter((kind) => countIn(row, kind) > 0);
        const freed = held.filter((kind) => kinds.includes(kind));
        if (freed.length === 0) return;
        // Only the process that takes the amounts off the owner takes them off the totals.
        const unchanged = { condition: "revision = :seen", values: { ":seen": row.revision } };
        const rest = { ...row, ...Object.fromEntries(freed.map((kind) => [kind, 0])) };
        const isOurs =
          freed.length === held.length
            ? await table.delete(key, unchanged)
            : await table.put({ ...rest, revision: `${row.revision}-` }, unchanged);
        if (!isOurs) continue;
        const back = Object.fromEntries(freed.map((kind) => [kind, -countIn(row, kind)]));
        await add(keys.storage(accountId), back);
        return;
      }
    },
  };
}

function countIn(row: Row | undefined, kind: Kind): number {
  return Number(row?.[kind] ?? 0);
}
