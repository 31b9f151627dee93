import type { Account } from "../../../domain/account/account.ts";
import type { WalletRepository } from "../../../ports/wallet-repository.ts";
import { accountOf, FENCES } from "./account-repository.ts";
import { keys, slotOf } from "./table/keys.ts";
import type { Table } from "./table/table.ts";

const COUNT = "writes = writes + :one";

export function dynamoWallets(table: Table): WalletRepository {
  return {
    async hold(seen, { runId, amount, minute, limits, budget }): Promise<boolean> {
      const fence = fenceOf(runId);
      // The minute before is kept, for a request whose clock is a little behind.
      const old = Object.keys(seen.started).filter((past) => Number(past) < minute - 1);
      const removals = old.map((_, index) => `started.#old${index}`).join(", ");
      const row = await table.update(
        keys.account(seen.id),
        `SET available = available - :amount, holds.#run = :amount, ${COUNT},
             started.#minute = if_not_exists(started.#minute, :zero) + :one
             ${budget ? ", #key = #key - :budget" : ""}
         ${removals && `REMOVE ${removals}`}`,
        {
          condition: [
            ...(amount > 0 ? ["available >= :amount"] : []),
            ...(budget ? ["#key >= :budget"] : []),
            "attribute_not_exists(holds.#run)",
            `${fence.path} = :fence`,
            "size(holds) < :openRuns",
            "(attribute_not_exists(started.#minute) OR started.#minute < :perMinute)",
          ].join(" AND "),
          names: {
            "#run": runId,
            "#minute": String(minute),
            ...(budget && { "#key": budget.keyId }),
            ...Object.fromEntries(old.map((past, index) => [`#old${index}`, past])),
          },
          values: {
            ":amount": amount,
            ":fence": seen.fences[fence.slot],
            ":openRuns": limits.openRuns,
            ":perMinute": limits.runsPerMinute,
            ...(budget && { ":budget": budget.amount }),
            ":zero": 0,
            ":one": 1,
          },
        },
      );
      return row !== undefined;
    },

    async settle(
      accountId,
      runId,
      { refund, spent, lapsed },
      unused,
    ): Promise<Account | undefined> {
      const row = await table.update(
        keys.account(accountId),
        `SET available = available + :refund, spent = spent + :spent, ${COUNT}, ${fenceOf(runId).move}
             ${unused ? ", #key = if_not_exists(#key, :zero) + :unused" : ""}
         REMOVE holds.#run, lapsed.#run`,
        {
          condition: `attribute_exists(holds.#run) AND ${lapsed ? "lapsed.#run = :lapsed" : "attribute_not_exists(lapsed.#run)"}`,
          names: { "#run": runId, ...(unused && { "#key": unused.keyId }) },
          values: {
            ":refund": refund,
            ":spent": spent,
            ":one": 1,
            ...(lapsed && { ":lapsed": lapsed }),
            ...(unused && { ":unused": unused.amount, ":zero": 0 }),
          },
        },
      );
      return row && accountOf(row);
    },

    async openBudget(accountId, { keyId, amount }, endedKeyIds): Promise<void> {
      const ended = Object.fromEntries(endedKeyIds.map((id, index) => [`#ended${index}`, id]));
      const removals = Object.keys(ended).join(", ");
      await table.update(
        keys.account(accountId),
        `SET #key = if_not_exists(#key, :amount) ${removals && `REMOVE ${removals}`}`,
        {
          condition: "attribute_exists(pk)",
          names: { "#key": keyId, ...ended },
          values: { ":amount": amount },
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

    async credit(seen, grantId, { credit, monthly }): Promise<boolean> {
      const fence = fenceOf(grantId);
      const fields = monthly ?? {};
      const sets = Object.keys(fields)
        .map((name) => `, #${name} = :${name}`)
        .join("");
      const row = await table.update(
        keys.account(seen.id),
        `SET available = available + :amount, credited.#grant = :credit, ${COUNT}${sets}`,
        {
          condition: [
            "attribute_not_exists(credited.#grant)",
            `${fence.path} = :fence`,
            ...(monthly ? ["writes = :writes"] : []),
          ].join(" AND "),
          names: {
            "#grant": grantId,
            ...Object.fromEntries(Object.keys(fields).map((name) => [`#${name}`, name])),
          },
          values: {
            ":amount": credit.added - credit.expired,
            ":credit": credit,
            ":fence": seen.fences[fence.slot],
            ":one": 1,
            ...(monthly && { ":writes": seen.writes }),
            ...Object.fromEntries(
              Object.entries(fields).map(([name, value]) => [`:${name}`, value]),
            ),
          },
        },
      );
      return row !== undefined;
    },

    async clearGrant({ accountId, id }): Promise<void> {
      const update = `SET ${fenceOf(id).move} REMOVE credited.#grant`;
      await table.update(keys.account(accountId), update, {
        condition: "attribute_exists(credited.#grant)",
        names: { "#grant": id },
        values: { ":one": 1 },
      });
    },
  };
}

function fenceOf(id: string): { slot: number; path: string; move: string } {
  const slot = slotOf(id, FENCES);
  const path = `fences[${slot}]`;
  return { slot, path, move: `${path} = ${path} + :one` };
}
