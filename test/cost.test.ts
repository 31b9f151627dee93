// Guards what a run costs, in calls and bytes. `npm run bench -- counts growth` prints the figures.
import { expect, onTestFinished, test, vi } from "vitest";
import { startProbe } from "../bench/counting/probe.ts";
import { indexUnits, readUnits, writeUnits } from "../bench/counting/units.ts";
import { startProvider } from "../bench/provider/server.ts";
import { promptFor, USUAL } from "../bench/workload.ts";
import shipped from "../faregate.config.ts";

// Live text, lease watches and sweeps go by the clock, so a slow machine would count more of them.
vi.mock("@faregate/core/shared/repeat", () => ({ repeat: () => async () => {} }));

async function testProbe(options?) {
  const provider = await startProvider();
  const probe = await startProbe(provider.url, { options });
  onTestFinished(async () => {
    await probe.stop();
    provider.close();
  });
  return probe;
}

test("a run of three tool calls takes 5 round trips to accept, and 14 writes, at most", async () => {
  const { run } = await testProbe();
  const { accept, whole } = await run(promptFor());

  expect(accept.wakeUps).toBe(1);
  expect(accept.inSequence).toBeLessThanOrEqual(5);
  expect(whole.writes).toBeLessThanOrEqual(14);
});

test("ceilings and quotas add one read before the 202, and one write at the end", async () => {
  const { costs, spending, quotas } = shipped;
  const plain = await (await testProbe()).run(promptFor());
  // So high that this run does not take its shard to a step, at which the shards are summed.
  const limited = await testProbe({
    costs,
    quotas,
    spending: { ...spending, stagePerDayUsd: 1e6 },
  });
  const { accept, whole } = await limited.run(promptFor());

  expect(accept.inSequence).toBe(plain.accept.inSequence + 1);
  expect(whole).toMatchObject({ reads: plain.whole.reads + 1, writes: plain.whole.writes + 1 });
});

test("each further tool call costs the same: two writes at most, and no read", async () => {
  const { run } = await testProbe();
  const { whole: few } = await run(promptFor({ calls: 3 }));
  const { whole: some } = await run(promptFor({ calls: 12 }));
  const { whole: many } = await run(promptFor({ calls: 30 }));

  expect(many.writes - few.writes).toBeLessThanOrEqual(2 * 27);
  expect(many.reads).toBe(few.reads);
  const early = (some.bytesWritten - few.bytesWritten) / 9;
  const late = (many.bytesWritten - some.bytesWritten) / 18;
  expect(late).toBeLessThan(1.1 * early);
});

test("a late turn makes the calls of an early one, and reads its history once", async () => {
  const { run, customer } = await testProbe();
  const session = await customer.openSession();
  const turns = [];
  while (turns.length < 30) turns.push((await run(promptFor({ calls: 0 }), session)).whole);
  const [early, late] = [turns[2], turns[29]];

  expect(late).toMatchObject({ writes: early.writes, reads: early.reads });
  expect(late.bytesWritten).toBeLessThan(1.1 * early.bytesWritten);
  expect(late.bytesRead - early.bytesRead).toBeLessThan(27 * early.bytesKept);
});

test("a run, a poll and a page of the list cost no more when more runs are stored", async () => {
  const { run, count, customer } = await testProbe();
  async function costsAfter(runs) {
    for (let done = 0; done < runs; done++) await run(promptFor({ calls: 0 }));
    const { id, whole } = await run(promptFor({ calls: 0 }));
    const poll = await count(() => customer.answerOf(id));
    return [whole, poll, await count(() => customer.call("/v1/runs?limit=20"))];
  }
  // Enough to fill the page that a list reads ahead.
  const few = await costsAfter(30);
  const many = await costsAfter(30);

  for (const [index, { writes, reads, bytesRead, bytesWritten }] of few.entries()) {
    expect(many[index]).toMatchObject({ writes, reads });
    expect(many[index].bytesRead).toBeLessThanOrEqual(1.1 * bytesRead);
    expect(many[index].bytesWritten).toBeLessThanOrEqual(1.1 * bytesWritten);
  }
});

test("a large input is not written again with each change of its run", async () => {
  const { run } = await testProbe();
  const characters = 10 * USUAL.characters;
  const { whole: usual } = await run(promptFor());
  const { whole: large } = await run(promptFor({ characters }));

  expect(large.writes).toBeLessThanOrEqual(usual.writes + 1);
  // Once as the run's input, and once in its journal.
  expect(large.bytesWritten - usual.bytesWritten).toBeLessThan(2 * characters);
});

test("units are counted as DynamoDB bills them", () => {
  const due = (at) => ({ pk: { S: "a" }, duepk: { S: "due" }, duesk: { N: at } });

  expect(writeUnits({ a: { S: "é".repeat(512) } }, undefined)).toBe(2);
  expect([readUnits(0, false), readUnits(4096, true), readUnits(4097, true)]).toEqual([0.5, 1, 2]);
  expect(indexUnits(undefined, due("1"))).toBe(1);
  expect(indexUnits(due("1"), due("1"))).toBe(0);
  expect(indexUnits(due("1"), due("2"))).toBe(2);
});
