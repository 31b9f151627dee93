import { keys, lists, slotOf, timeOrder } from "../../../table/keys.ts";
import { decoded, jsonOf, newestFirst } from "../../../table/ranges.ts";
import { ABSENT, type Row, type Table } from "../../../table/table.ts";
import type { Account, Profile } from "../../account.ts";
import type { Accounts, Wallets } from "../../ports.ts";

/** With one fence, every closing run would make every hold on its way try again. */
const FENCES = 64;

export function dynamoAccounts(table: Table): Accounts {
  return {
    async create(profile): Promise<void> {
      const listed = { list1pk: lists.accounts, list1sk: timeOrder(profile.createdAt, profile.id) };
      const fences = new Array<number>(FENCES).fill(0);
      const wallet = { available: 0, holds: {}, credited: {}, started: {}, fences };
      const json = JSON.stringify(profile);
      await table.put({ ...keys.account(profile.id), ...listed, ...wallet, json }, ABSENT);
    },
    async get(id): Promise<Account | undefined> {
      const row = await table.get(keys.account(id));
      return row && accountOf(row);
    },
    list: (page) => decoded(newestFirst(table, "list1", lists.accounts, page), accountOf),
  };
}

export function dynamoWallets(table: Table): Wallets {
  return {
    async hold(seen, { runId, amount, minute, limits }): Promise<boolean> {
      const fence = fenceOf(runId);
      // The minute before is kept, for a request whose clock is a little behind.
      const old = Object.keys(seen.started).filter((past) => Number(past) < minute - 1);
      const removals = old.map((past) => `started.#m${past}`).join(", ");
      const row = await table.update(
        keys.account(seen.id),
        `SET available = available - :amount, holds.#run = :amount,
             started.#minute = if_not_exists(started.#minute, :zero) + :one
         ${removals && `REMOVE ${removals}`}`,
        {
          condition: [
            "available >= :amount",
            "attribute_not_exists(holds.#run)",
            `${fence.path} = :fence`,
            "size(holds) < :openRuns",
            "(attribute_not_exists(started.#minute) OR started.#minute < :perMinute)",
          ].join(" AND "),
          names: {
            "#run": runId,
            "#minute": String(minute),
            ...Object.fromEntries(old.map((past) => [`#m${past}`, past])),
          },
          values: {
            ":amount": amount,
            ":fence": seen.fences[fence.slot],
            ":openRuns": limits.openRuns,
            ":perMinute": limits.runsPerMinute,
            ":zero": 0,
            ":one": 1,
          },
        },
      );
      return row !== undefined;
    },

    async settle(accountId, runId, refund): Promise<void> {
      await table.update(
        keys.account(accountId),
        `SET available = available + :refund, ${fenceOf(runId).move} REMOVE holds.#run`,
        {
          condition: "attribute_exists(holds.#run)",
          names: { "#run": runId },
          values: { ":refund": refund, ":one": 1 },
        },
      );
    },

    async fence(accountId, runId): Promise<Account | undefined> {
      const row = await table.update(keys.account(accountId), `SET ${fenceOf(runId).move}`, {
        condition: "attribute_exists(pk)",
        values: { ":one": 1 },
      });
      return row && accountOf(row);
    },

    async credit(seen, { id, amount }): Promise<boolean> {
      const fence = fenceOf(id);
      const row = await table.update(
        keys.account(seen.id),
        "SET available = available + :amount, credited.#grant = :amount",
        {
          condition: `attribute_not_exists(credited.#grant) AND ${fence.path} = :fence`,
          names: { "#grant": id },
          values: { ":amount": amount, ":fence": seen.fences[fence.slot] },
        },
      );
      return row !== undefined;
    },

    async forget({ accountId, id }): Promise<void> {
      await table.update(
        keys.account(accountId),
        `SET ${fenceOf(id).move} REMOVE credited.#grant`,
        {
          condition: "attribute_exists(credited.#grant)",
          names: { "#grant": id },
          values: { ":one": 1 },
        },
      );
    },
  };
}

function fenceOf(id: string): { slot: number; path: string; move: string } {
  const slot = slotOf(id, FENCES);
  const path = `fences[${slot}]`;
  return { slot, path, move: `${path} = ${path} + :one` };
}

function accountOf(row: Row): Account {
  const { available, holds, credited, started, fences } = row as Row & Account;
  return { ...jsonOf<Profile>(row), available, holds, credited, started, fences };
}
