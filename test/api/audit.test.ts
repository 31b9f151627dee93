// The audit decides whether every other system test has kept the books, so it is tested on books
// that are wrong. Each test puts them right again, for the audit that ends it.
import { keys } from "@faregate/core/adapters/secondary/dynamodb/table/keys";
import { expect, it } from "vitest";
import { testStack } from "../support/stack.ts";

/** An account that was granted 10 credits, and has spent 1. */
async function books() {
  const { user, admin, table, dump, ports } = await testStack();
  await user.run("/assistant", { prompt: "Hi" });
  const problems = async () =>
    (await admin.get(`/v1/admin/accounts/${user.id}/audit`)).body.problems;
  expect(await problems()).toEqual([]);
  return {
    problems,
    addToWallet: (amount) =>
      table.update(keys.account(user.id), "SET available = available + :amount", {
        values: { ":amount": amount },
      }),
    /** Records the entry again a moment later. Gives its id, and a way to remove the copy. */
    async double(type) {
      let entry: { id: string; at: number };
      for await (const { value } of ports.ledger.list(user.id, { limit: 10 }))
        if (value.type === type) entry = value;
      const before = new Set((await dump()).map(({ pk, sk }) => pk.S + sk.S));
      await ports.ledger.record(user.id, { ...entry, at: entry.at + 1 });
      const { pk, sk } = (await dump()).find(({ pk, sk }) => !before.has(pk.S + sk.S));
      return { id: entry.id, undo: () => table.delete({ pk: pk.S, sk: sk.S }) };
    },
  };
}

it.each([
  [-1, ["The wallet has 1 fewer credits than the ledger says."]],
  [1, ["The wallet has 1 more credits than the ledger says."]],
  [-10, ["The wallet has 10 fewer credits than the ledger says.", "The balance is negative."]],
])("finds a wallet that is off by %i", async (drift, expected) => {
  const { problems, addToWallet } = await books();
  await addToWallet(drift);
  expect(await problems()).toEqual(expected);
  await addToWallet(-drift);
});

it.each([
  ["charge", -1],
  ["grant", 10],
])("finds a %s that was made twice, although the wallet agrees", async (type, amount) => {
  const { problems, addToWallet, double } = await books();
  const { id, undo } = await double(type);
  await addToWallet(amount);
  expect(await problems()).toEqual([`The ${type} of ${id} is in the ledger twice.`]);
  await Promise.all([undo(), addToWallet(-amount)]);
});
