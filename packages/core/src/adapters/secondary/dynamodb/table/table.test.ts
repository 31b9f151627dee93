import { createRequire } from "node:module";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { clientFor, testDatabase } from "../../../../../../../test/support/table.ts";
import { EMBEDDED_TABLE } from "../dynalite/embedded.ts";
import { everything, readAll } from "./ranges.ts";
import { openTable } from "./sdk-table.ts";
import { ABSENT } from "./table.ts";

const key = { pk: "a", sk: "b" };

describe.each(["through the SDK", "embedded"])("the table, %s", (way) => {
  async function open() {
    const database = await testDatabase();
    onTestFinished(database.close);
    const tables = [openTable(clientFor(database.answer), EMBEDDED_TABLE), database.table];
    return way === "embedded" ? tables.toReversed() : tables;
  }

  it("stores every kind of value so that the other way reads the same", async () => {
    const [table, other] = await open();
    const values = {
      text: "é😀",
      empty: "",
      zero: 0,
      big: -1.5e15,
      no: false,
      nothing: null,
      list: [1, [], {}],
      map: { Key: { Items: "x" } },
    };
    await table.put({ ...key, ...values, bytes: Buffer.from([0, 255]), absent: undefined });
    for (const reader of [table, other]) {
      const { bytes, ...rest } = await reader.get(key);
      expect([[...bytes], rest]).toStrictEqual([[0, 255], { ...key, ...values, v: 1 }]);
    }
  });

  it("tells a failed condition from a failed call", async () => {
    const [table] = await open();
    expect([
      await table.put(key, ABSENT),
      await table.put(key, ABSENT),
      await table.delete(key, ABSENT),
    ]).toEqual([true, false, false]);
    expect(await table.update(key, "SET n = :n", { values: { ":n": 1 } })).toMatchObject({ n: 1 });
    await expect(table.update(key, "SET nonsense", {})).rejects.toMatchObject({
      name: "ValidationException",
    });
  });

  it("uses each call's own names and values, when its expressions are those of the one before", async () => {
    const [table] = await open();
    await table.put({ ...key, counts: {}, spare: { a: 1, b: 2, c: 3 } });
    const add = (name, amount, limit) =>
      table.update(
        key,
        "SET counts.#name = if_not_exists(counts.#name, :zero) + :amount REMOVE spare.#name",
        {
          condition: "attribute_not_exists(counts.#name) OR counts.#name < :limit",
          names: { "#name": name },
          values: { ":zero": 0, ":amount": amount, ":limit": limit },
        },
      );
    const done = [
      await add("a", 0, 0),
      await add("b", 5, 0),
      await add("b", 1, 5),
      await add("b", 2, 6),
    ];
    expect(done.map(Boolean)).toEqual([true, true, false, true]);
    const { counts, spare } = await table.get(key);
    expect([counts, spare]).toEqual([{ a: 0, b: 7 }, { c: 3 }]);

    for (const due of [1, 2, 3]) await table.put({ pk: "d", sk: `${due}`, duepk: "x", duesk: due });
    const found = async (query) => (await readAll(table, query)).map(({ sk }) => sk).join();
    expect(await found({ pk: "d", from: "2", to: "2" })).toBe("2");
    expect(await found({ pk: "d", from: "1", to: "3", descending: true, pageSize: 2 })).toBe(
      "3,2,1",
    );
    expect(await found({ pk: "a", from: "a", to: "z" })).toBe("b");
    expect(await found({ index: "due", pk: "x", from: 2, to: 9 })).toBe("2,3");
  });

  it("follows pages past a megabyte, and gets many in the order asked", async () => {
    const [table] = await open();
    const keys = [..."0123456789"].map((digit) => ({ pk: "a", sk: `n#${digit}` }));
    for (const one of keys) await table.put({ ...one, text: "x".repeat(300_000) });
    const sortKeys = (rows) => rows.map(({ sk }) => sk);
    expect(sortKeys(await readAll(table, everything({ pk: "a", prefix: "n#" })))).toEqual(
      sortKeys(keys),
    );
    expect(sortKeys(await table.getMany([key, ...keys.toReversed()]))).toEqual(
      sortKeys(keys).toReversed(),
    );
  });
});

it("leaves no iterator open after a query, also one that stops at its limit", async () => {
  const database = await testDatabase();
  onTestFinished(database.close);
  const { AbstractValueIterator } = createRequire(import.meta.url)("abstract-level");
  const opened = vi.spyOn(AbstractValueIterator.prototype, "nextv");
  const closed = vi.spyOn(AbstractValueIterator.prototype, "close");
  for (let index = 100; index < 200; index++)
    await database.table.put({ pk: "a", sk: `n#${index}` });

  expect(
    await readAll(database.table, { ...everything({ pk: "a", prefix: "n#" }), pageSize: 30 }),
  ).toHaveLength(100);
  expect(new Set(opened.mock.contexts).size).toBe(4);
  await expect.poll(() => new Set(closed.mock.contexts).size).toBe(4);
});

it("gives LevelDB an item and its index entries in one batch", async () => {
  const database = await testDatabase();
  onTestFinished(database.close);
  const { MemoryLevel } = createRequire(import.meta.url)("memory-level");
  await database.table.put({ ...key, duepk: "x", duesk: 1 });
  const batch = vi.spyOn(MemoryLevel.prototype, "_batch");

  await database.table.put({ ...key, duepk: "x", duesk: 2 });
  expect(
    batch.mock.calls.map(([changes]) =>
      changes.map(({ type, key }) => `${type} ${String(key).split("-")[0]}`),
    ),
  ).toEqual([["del index", "put index", "put item"]]);
});
