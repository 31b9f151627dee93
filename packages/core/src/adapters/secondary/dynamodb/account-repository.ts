import { type Account, followsStripe, type Profile } from "../../../domain/account/account.ts";
import type { AccountRepository } from "../../../ports/account-repository.ts";
import { currentPeriod, currentSummary } from "./billing-formats.ts";
import { dueFields, keys, lists, timeOrder } from "./table/keys.ts";
import { jsonOf, newestFirst } from "./table/ranges.ts";
import { ABSENT, type Row, type Table } from "./table/table.ts";

/** With a single fence, every run that closes would force every hold in flight to retry. */
export const FENCES = 64;

export function dynamoAccounts(table: Table): AccountRepository {
  return {
    async create(profile): Promise<void> {
      const listed = { list1pk: lists.accounts, list1sk: timeOrder(profile.createdAt, profile.id) };
      const fences = new Array<number>(FENCES).fill(0);
      const wallet = {
        available: 0,
        holds: {},
        credited: {},
        lapsed: {},
        started: {},
        spent: 0,
        writes: 0,
        fences,
      };
      const json = JSON.stringify(profile);
      await table.put({ ...keys.account(profile.id), ...listed, ...wallet, json }, ABSENT);
    },
    async get(id): Promise<Account | undefined> {
      const row = await table.get(keys.account(id));
      return row && accountOf(row);
    },
    async edit(id, change): Promise<void> {
      const key = keys.account(id);
      for (let row = await table.get(key); row; row = await table.get(key)) {
        const values = { ":seen": row.json, ":json": JSON.stringify(change(jsonOf<Profile>(row))) };
        const clauses = { condition: "#json = :seen", names: { "#json": "json" }, values };
        if (await table.update(key, "SET #json = :json", clauses)) return;
      }
    },
    // The table's name for the summary is `standing`.
    async setSubscription(id, summary): Promise<void> {
      const times = [summary.changesAt, summary.syncAt].filter((at) => typeof at === "number");
      const isDue = times.length > 0;
      const { duepk, duesk } = dueFields(id, isDue ? Math.ceil(Math.min(...times)) : undefined);
      const due = isDue ? ", duepk = :duepk, duesk = :duesk" : " REMOVE duepk, duesk";
      await table.update(keys.account(id), `SET standing = :standing${due}`, {
        condition:
          "attribute_exists(pk) AND (attribute_not_exists(standing) OR standing.#sequence < :sequence)",
        names: { "#sequence": "sequence" },
        values: {
          ":standing": summary,
          ":sequence": summary.sequence,
          ...(isDue && { ":duepk": duepk, ":duesk": duesk }),
        },
      });
    },
    list: (page) => newestFirst(table, "list1", lists.accounts, page, accountOf),
  };
}

export function accountOf(row: Row): Account {
  const { available, holds, credited, lapsed, started, spent, writes, fences } = row as Row &
    Account;
  const wallet = { available, holds, credited, lapsed, started, spent, writes, fences };
  const profile = jsonOf<Profile>(row);
  const summary = currentSummary(row.standing);
  const { paidSubscriptions, boughtPack, testMode, changesAt } = summary;
  const subscription = summary.status === null ? null : summary;
  const follows = subscription !== null && followsStripe(profile, paidSubscriptions);
  return {
    ...profile,
    ...wallet,
    budgets: budgetsOf(row),
    period: currentPeriod(row.period),
    subscription,
    followsStripe: follows,
    plan: (follows ? subscription : profile).plan,
    paidSubscriptions,
    boughtPack,
    testMode,
    changesAt,
  };
}

/** Each is an attribute named by its key's id. A map would need a write to create it on older items. */
function budgetsOf(row: Row): Account["budgets"] {
  const budgets = Object.entries(row).filter(([name]) => name.startsWith("key_"));
  return Object.fromEntries(budgets) as Account["budgets"];
}
