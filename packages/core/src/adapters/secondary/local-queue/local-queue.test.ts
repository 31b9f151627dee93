import { expect, it } from "vitest";
import { localQueue } from "./local-queue.ts";

async function queued(limits, runIds) {
  const queue = localQueue(limits);
  const started = [];
  const finish = new Map();
  for (const id of runIds) await queue.send({ id, accountId: id[0] });
  queue.start((id) => {
    started.push(id);
    return new Promise((resolve) => finish.set(id, resolve));
  });
  return { queue, started, finish };
}

it("keeps room for another account while one floods it", async () => {
  const flood = Array.from({ length: 100 }, (_, index) => `a${index}`);
  const { queue, started } = await queued({ total: 3, perAccount: 2 }, flood);
  await queue.send({ id: "b0", accountId: "b" });
  await expect.poll(() => started).toEqual(["a0", "a1", "b0"]);
});

it("lets accounts take turns when it is full", async () => {
  const { started, finish } = await queued({ total: 1, perAccount: 1 }, [
    "a0",
    "a1",
    "a2",
    "b0",
    "b1",
  ]);
  for (let done = 1; done < 5; done++) {
    finish.get(started.at(-1))();
    await expect.poll(() => started.length).toBe(done + 1);
  }
  expect(started).toEqual(["a0", "b0", "a1", "b1", "a2"]);
});
