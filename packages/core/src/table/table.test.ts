import { createRequire } from "node:module";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { clientFor, testDatabase } from "../../../../test/support/table.ts";
import { EMBEDDED_TABLE } from "./embedded.ts";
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
