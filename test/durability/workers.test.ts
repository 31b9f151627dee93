import { createAccount } from "@faregate/core/usecases/accounts/create-account";
import { recover, sweep } from "@faregate/core/usecases/maintenance/sweep";
import { acceptRun } from "@faregate/core/usecases/runs/accept-run";
import { showRun } from "@faregate/core/usecases/runs/show-run";
import { createSession } from "@faregate/core/usecases/sessions/create-session";
import { workRun } from "@faregate/core/usecases/worker/work-run";
import { expect, it, onTestFinished } from "vitest";
import { aborted } from "../../packages/core/test/support/scripted-model.ts";
import { gate } from "../support/stack.ts";
import { testDatabase, throttled } from "../support/table.ts";
import { expectAtRest } from "./invariants.ts";
import { portsOf } from "./world.ts";

const MINUTE = 60_000;

/** One accepted run, with the queue, the clock and the effects in the test's hands. */
async function accepted(agentName, rules = {}, inSession = false) {
  const database = await testDatabase();
  onTestFinished(() => database.close());
  const world = {
    effects: [],
    woken: [],
    time: Date.now(),
    during: async () => {},
    answer: database.answer,
  };
  const outside = {
    answer: (...call) => world.answer(...call),
    wake: async (id) => void world.woken.push(id),
    effect: (effect, signal) => world.during(world.effects[world.effects.push(effect) - 1], signal),
    now: () => world.time,
  };
  const ports = portsOf(outside, rules);
  const { account } = await createAccount(ports, {
    name: "A",
    plan: null,
    limits: {},
    credits: 10,
  });
  const agent = ports.config.agents.find(({ name }) => name === agentName);
  const session = inSession
    ? await createSession(ports, account.id, { agent, environmentId: "env_default" })
    : undefined;
  const { id } = await acceptRun(ports, account, { agent, session, input: { prompt: "Go" } });
  return Object.assign(world, {
    id,
    ports,
    shown: async () => showRun(ports, await ports.runs.get(id)),
    count: (kind) => world.effects.filter(({ step }) => step.startsWith(kind)).length,
    balance: async () => (await expectAtRest(ports, account.id, world.effects)).available,
  });
}

it("counts 1 when a tool outlives the lease and the job is delivered twice", async () => {
  const world = await accepted("single");
  const slowTool = gate();
  world.during = ({ once }) => once && slowTool.opened;
  const first = workRun(world.ports, world.id);
  await expect.poll(() => world.count("tool")).toBe(1);

  await workRun(world.ports, world.id);
  expect((await world.shown()).status).toBe("running");
  world.time += 2 * MINUTE;
  await workRun(world.ports, world.id);
  const done = await world.shown();
  slowTool.open();
  await first;

  expect(done.status).toBe("completed");
  expect(await world.shown()).toEqual(done);
  expect(world.count("tool")).toBe(1);
  expect(world.effects.at(-1).messages.at(-1)).toMatchObject({
    isError: true,
    text: expect.stringContaining("outcome is unknown"),
  });
  expect(await world.balance()).toBe(8);
});

it("keeps its lease for as long as a tool takes", async () => {
  const world = await accepted("single", { watchMs: 5 });
  world.during = async ({ once }) => {
    for (let lap = 0; once && lap < 4; lap++) {
      world.time += 45_000;
      await expect
        .poll(async () => (await world.ports.runs.get(world.id)).state.since)
        .toBe(world.time);
      expect((await sweep(world.ports)).due).toBe(0);
    }
  };
  await workRun(world.ports, world.id);
  expect(world.effects.at(-1).messages.at(-1)).toMatchObject({ isError: false });
  expect(await world.ports.runs.get(world.id)).toMatchObject({ epoch: 1, workedMs: 3 * MINUTE });
});

it("fails and refunds a run whose worker dies on every attempt, and frees its session", async () => {
  const world = await accepted("quick", { watchMs: MINUTE }, true);
  const never = gate();
  world.during = () => never.opened;
  const dead = [];
  while (world.woken.length > 0) {
    dead.push(workRun(world.ports, world.woken.shift()));
    await expect.poll(() => world.count("model")).toBe(dead.length);
    world.time += 2 * MINUTE;
    await sweep(world.ports);
  }
  never.open();
  await Promise.all(dead);

  expect(dead).toHaveLength(5);
  expect(await world.shown()).toMatchObject({
    status: "failed",
    error: { type: "too_many_attempts" },
  });
  expect(await world.balance()).toBe(10);
});

it("completes a run whose workers keep dying, as long as each finishes a step", async () => {
  const world = await accepted("three", { watchMs: MINUTE, maxAttempts: 2 });
  const never = gate();
  const workers = [];
  let deaths = 0;
  // The first try at each model call but the first never comes back.
  world.during = async ({ step }) => {
    const tries = world.effects.filter((effect) => effect.step === step).length;
    if (!step.startsWith("model") || world.count("model") === 1 || tries > 1) return;
    deaths++;
    await never.opened;
  };
  while (world.woken.length > 0) {
    const before = deaths;
    let returned = false;
    workers.push(workRun(world.ports, world.woken.shift()).finally(() => (returned = true)));
    await expect.poll(() => returned || deaths > before).toBe(true);
    world.time += 2 * MINUTE;
    await sweep(world.ports);
  }
  never.open();
  await Promise.all(workers);

  expect(await world.shown()).toMatchObject({ status: "completed" });
  expect([deaths, world.count("tool")]).toEqual([3, 3]);
  expect(await world.balance()).toBe(8);
});

it("refunds a run whose journal cannot even be read", async () => {
  const world = await accepted("quick");
  const { answer } = world;
  world.answer = (operation, body) =>
    body.includes("log#") ? throttled() : answer(operation, body);
  for (let round = 0; round < 10; round++) {
    for (const id of world.woken.splice(0)) await workRun(world.ports, id).catch(() => {});
    world.time += 2 * MINUTE;
    await sweep(world.ports);
  }
  world.answer = answer;
  expect((await world.shown()).error.type).toBe("too_many_attempts");
  expect(await world.balance()).toBe(10);
});

it("refunds a run that no worker ever takes up", async () => {
  const world = await accepted("quick");
  for (let round = 0; round < 102; round++) {
    world.time += 15 * MINUTE;
    await sweep(world.ports);
  }
  expect((await world.shown()).error.type).toBe("never_started");
  expect(await world.balance()).toBe(10);
});

it("outlasts many workers, repeats nothing, and never waits for the sweeper", async () => {
  const world = await accepted("three");
  await world.ports.runs.compareAndSwap(await world.ports.runs.get(world.id), (run) => ({
    ...run,
    epoch: 4,
  }));
  // Each worker has time for one step.
  while (world.woken.length > 0)
    await workRun(world.ports, world.woken.shift(), { endsAt: world.time + 1000 });

  expect((await world.shown()).status).toBe("completed");
  expect([world.count("model"), world.count("tool")]).toEqual([4, 3]);
  expect(world.effects.at(-1).messages.filter(({ isError }) => isError)).toEqual([]);
  expect(await world.balance()).toBe(8);
});

it("hands a run on when its worker ends in mid-call", async () => {
  const world = await accepted("quick");
  const ending = new AbortController();
  world.during = (_, signal) => {
    ending.abort();
    return aborted(signal);
  };
  await workRun(world.ports, world.woken.shift(), { ending: ending.signal });
  world.during = async () => {};
  await workRun(world.ports, world.woken.shift());
  expect((await world.shown()).status).toBe("completed");
});

it("stops a run at the cap on working time, and charges nothing", async () => {
  const world = await accepted("quick", { watchMs: 5, maxWorkMs: 10_000 });
  world.during = (_, signal) => {
    world.time += 11_000;
    return aborted(signal);
  };
  await workRun(world.ports, world.id);
  expect((await world.shown()).error.type).toBe("out_of_time");
  expect(await world.balance()).toBe(10);
});

it("wakes every open run once at start-up, over many pages, and reads no others", async () => {
  const world = await accepted("quick");
  const { ports, answer } = world;
  await workRun(ports, world.id);
  const limits = { openRuns: 300 };
  const { account } = await createAccount(ports, { name: "B", plan: null, limits, credits: 600 });
  const agent = ports.config.agents.find(({ name }) => name === "quick");
  const open = [];
  while (open.length < 300)
    open.push((await acceptRun(ports, account, { agent, input: { prompt: "Go" } })).id);
  const calls = [];
  world.answer = (operation, body) => calls.push(operation + body) && answer(operation, body);
  world.woken.length = 0;
  world.time += 1;

  await recover(ports);
  expect(world.woken.sort()).toEqual(open.sort());
  expect(calls.filter((call) => call.startsWith("Scan") || call.includes(world.id))).toEqual([]);
});

it("takes a run up again when the table fails under its memory", async () => {
  const world = await accepted("triage");
  const { answer } = world;
  world.answer = (operation, body) =>
    body.includes("memory#") ? throttled() : answer(operation, body);
  await expect(workRun(world.ports, world.id)).rejects.toThrow("throughput");
  world.answer = answer;
  await workRun(world.ports, world.id);
  expect((await world.shown()).status).toBe("requires_action");
});
