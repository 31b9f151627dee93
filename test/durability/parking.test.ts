// The provider is the strict fake behind the real SDK. The clock and the queue are the test's.
import { createModels } from "@faregate/core/adapters/secondary/llm/registry";
import { readModelSettings } from "@faregate/core/adapters/secondary/llm/settings";
import { dynamoRepositories } from "@faregate/core/app/repositories";
import { defineConfig } from "@faregate/core/domain/config";
import { createAccount } from "@faregate/core/usecases/accounts/create-account";
import { recover, sweep } from "@faregate/core/usecases/maintenance/sweep";
import { acceptRun } from "@faregate/core/usecases/runs/accept-run";
import { cancelRun } from "@faregate/core/usecases/runs/cancel-run";
import { showRun } from "@faregate/core/usecases/runs/show-run";
import { workRun } from "@faregate/core/usecases/worker/work-run";
import { Agent, tool } from "faregate";
import { expect, it, onTestFinished, vi } from "vitest";
import * as z from "zod";
import { fakeModels, startFakeProvider } from "../../packages/core/test/support/fake-provider.ts";
import { seededRandom } from "../support/random.ts";
import { tableWithoutSdk, testDatabase } from "../support/table.ts";
import { expectAtRest } from "./invariants.ts";

const SECOND = 1000;
const MINUTE = 60 * SECOND;
const MODEL = `anthropic:${fakeModels.anthropic}`;
const plain = new Agent({ name: "plain" });
const OVERLOADED = { status: 529 };

/** `script` gets the time since the start, and the request. */
async function worldOf(script, { agent = plain, ...config } = {}) {
  vi.spyOn(Math, "random").mockImplementation(seededRandom(1));
  const start = Date.now();
  const world = { time: start, calls: [], messages: [], logs: [] };
  const provider = await startFakeProvider((request) => {
    world.calls.push({
      at: world.time - start,
      model: request.model,
      text: request.messages[0].text,
    });
    return script(world.time - start, request);
  });
  const database = await testDatabase();
  onTestFinished(async () => {
    vi.restoreAllMocks();
    await Promise.all([provider.close(), database.close()]);
  });
  const log = (event) => world.logs.push(event);
  const ports = {
    ...dynamoRepositories(tableWithoutSdk(database.answer)),
    config: defineConfig({ agents: [agent], ...config }),
    defaultModel: MODEL,
    models: createModels(
      readModelSettings({ ...provider.env("openai"), ...provider.env("anthropic") }),
    ),
    wakeUps: {
      send: async ({ id }, delayMs) => void world.messages.push({ id, at: world.time + delayMs }),
    },
    log: { info: log, error: log },
    now: () => world.time,
  };
  const { account } = await createAccount(ports, {
    name: "A",
    plan: null,
    limits: {},
    credits: 100,
  });
  const ids = [];
  const get = (id = ids[0]) => ports.runs.get(id);
  return Object.assign(world, {
    ports,
    ids,
    get,
    shown: async (id) => showRun(ports, await get(id)),
    async accept(count = 1) {
      while (ids.length < count) {
        const input = { prompt: `Run ${ids.length}` };
        ids.push(
          (await acceptRun(ports, await ports.accounts.get(account.id), { agent, input })).id,
        );
      }
    },
    /** Delivers each message at its time, and sweeps once a minute, as on AWS. */
    async pass(ms, deadlineOf = () => ({})) {
      for (const end = world.time + ms; world.time < end; world.time += SECOND) {
        if ((world.time - start) % MINUTE === 0) await sweep(ports);
        const due = world.messages.filter(({ at }) => at <= world.time);
        world.messages = world.messages.filter((message) => !due.includes(message));
        await Promise.all(due.map(({ id }) => workRun(ports, id, deadlineOf())));
      }
    },
    async ending() {
      const { runs, available } = await expectAtRest(ports, account.id, []);
      return {
        statuses: [...new Set(runs.map(({ state }) => state.outcome.status))],
        charged: 100 - available,
      };
    },
  });
}

it("completes 60 runs against a provider that admits 5 every 2 s", async () => {
  const admitted = new Map();
  const world = await worldOf((time) => {
    const window = Math.floor(time / 2000);
    admitted.set(window, (admitted.get(window) ?? 0) + 1);
    return admitted.get(window) <= 5 ? { text: "Done." } : { status: 429 };
  });
  await world.accept(60);
  await world.pass(3 * MINUTE);
  expect(await world.ending()).toEqual({ statuses: ["completed"], charged: 60 });
  expect(world.calls.length).toBeLessThan(60 * 6);
});

it("completes 20 runs through a 3-minute outage, with a kill in it", async () => {
  let hangs = false;
  const world = await worldOf((time) => {
    if (hangs) return new Promise(() => {});
    return time < 3 * MINUTE ? OVERLOADED : { text: "Done." };
  });
  await world.accept(20);
  await world.pass(70 * SECOND);

  // The process dies with a call in flight and its queue in memory. Nothing more that it does lands.
  const [next] = world.messages.sort((a, b) => a.at - b.at);
  world.time += Math.ceil((next.at - world.time) / SECOND) * SECOND;
  const before = world.calls.length;
  hangs = true;
  const never = () => new Promise(() => {});
  const dying = { ...world.ports };
  void workRun(dying, next.id).catch(() => {});
  await expect.poll(() => world.calls.length).toBe(before + 1);
  dying.runs = { get: never, compareAndSwap: never };
  hangs = false;
  world.messages = [];
  await recover(world.ports);
  const early = world.messages.filter(({ at }) => at <= world.time);
  expect(early.length, "the restart woke runs before their time").toBeLessThan(5);

  await world.pass(5 * MINUTE);
  expect(await world.ending()).toEqual({ statuses: ["completed"], charged: 20 });
  expect(world.calls.length).toBeLessThan(20 * 13);
  // With jitter, the runs do not come back together.
  const times = world.calls.map(({ at }) => at).filter((at) => at > 20 * SECOND && at < MINUTE);
  expect(new Set(times).size).toBeGreaterThan(times.length / 3);
  expect(world.logs.filter((event) => event === "run_overdue")).toHaveLength(1);
});

it("waits out a Retry-After of 61 s, however often it is woken, and says so", async () => {
  const world = await worldOf((time) =>
    time === 0 ? { status: 429, headers: { "retry-after": "61" } } : { text: "Done." },
  );
  await world.accept();
  await world.pass(30 * SECOND);
  await workRun(world.ports, world.ids[0]);
  const { status, waiting, credits } = await world.shown();
  expect([status, waiting.reason, credits, world.calls.length]).toEqual([
    "running",
    "provider_busy",
    { held: 1, charged: 0 },
    1,
  ]);
  await world.pass(MINUTE);
  expect(world.calls[1].at).toBeGreaterThanOrEqual(61 * SECOND);
  expect(await world.shown()).toMatchObject({ status: "completed", waiting: null });
});

it.each([
  ["once it has waited for maxWaitMs", OVERLOADED, 2 * MINUTE],
  [
    "at once, if the provider asks for longer than that",
    { status: 429, headers: { "retry-after": "3600" } },
    0,
  ],
  ["at once, on a bad key", { status: 401 }, 0],
])("fails a run, free, %s", async (_, failure, lastCallAt) => {
  const world = await worldOf(() => failure, { retry: { maxWaitMs: 2 * MINUTE } });
  await world.accept();
  await world.pass(5 * MINUTE);
  expect(await world.ending()).toEqual({ statuses: ["failed"], charged: 0 });
  expect(world.calls.at(-1).at).toBe(lastCallAt);
});

it.each([
  ["a server error", { status: 500 }, {}],
  ["an overload, with maxWaitMs 0", OVERLOADED, { maxWaitMs: 0 }],
])("retries %s in the worker, and does not park", async (_, failure, retry) => {
  const world = await worldOf(() => failure, { retry: { baseDelayMs: 1, ...retry } });
  await world.accept();
  await world.pass(SECOND);
  expect([(await world.shown()).error.type, world.calls.length]).toEqual(["provider_error", 4]);
});

it("gives each outage of a long run the whole of maxWaitMs", async () => {
  const tools = [
    tool({ name: "act", description: "Acts", parameters: z.object({}), execute: () => 1 }),
  ];
  const script = (time, { messages }) => {
    if (messages.length === 1)
      return time < 50 * SECOND ? OVERLOADED : { calls: [{ name: "act", arguments: {} }] };
    return time < 100 * SECOND ? OVERLOADED : { text: "Done." };
  };
  const world = await worldOf(script, {
    agent: plain.clone({ tools }),
    retry: { maxWaitMs: MINUTE },
  });
  await world.accept();
  await world.pass(3 * MINUTE);
  expect(await world.ending()).toEqual({ statuses: ["completed"], charged: 1 });
});

it("tries the fallback before it parks, and after that tries each model once", async () => {
  const config = { fallbackModel: `openai:${fakeModels.openai}`, retry: { baseDelayMs: 1 } };
  const script = (time, { dialect }) =>
    dialect === "openai" && time > 0 ? { text: "Done." } : { status: 503 };
  const world = await worldOf(script, config);
  await world.accept();
  await world.pass(5 * SECOND);
  const { anthropic: first, openai: second } = fakeModels;
  expect(world.calls.map(({ model }) => model)).toEqual([
    first,
    first,
    first,
    first,
    second,
    first,
    second,
  ]);
  expect(await world.shown()).toMatchObject({ status: "completed", model: config.fallbackModel });
});

it("cancels a parked run at once, free", async () => {
  const world = await worldOf(() => ({ status: 429, headers: { "retry-after": "60" } }));
  await world.accept();
  await world.pass(SECOND);
  await cancelRun(world.ports, await world.get());
  expect(await world.ending()).toEqual({ statuses: ["cancelled"], charged: 0 });
  await world.pass(2 * MINUTE);
  expect(world.calls).toHaveLength(1);
});

it("parks instead of sleeping past the worker's deadline", async () => {
  const world = await worldOf((time) =>
    time === 0 ? { status: 500, headers: { "retry-after": "30" } } : { text: "Done." },
  );
  await world.accept();
  await world.pass(SECOND, () => ({ endsAt: world.time + 10 * SECOND }));
  expect((await world.shown()).waiting).not.toBeNull();
  await world.pass(MINUTE);
  expect(await world.ending()).toEqual({ statuses: ["completed"], charged: 1 });
});

it.each(["a tool that is not idempotent", "a step's body"])(
  "waits in the worker inside %s, which must not run twice",
  async (place) => {
    let effects = 0;
    const act = ({ runAgent }) => ++effects && runAgent(plain, { prompt: "Inner" });
    const tools = [
      tool({
        name: "act",
        description: "Acts",
        parameters: z.object({}),
        execute: (_, flow) => act(flow),
      }),
    ];
    const steps = (_, flow) => flow.step("act", () => act(flow));
    const agent = new Agent({ name: "outer", ...(place.includes("tool") ? { tools } : { steps }) });
    let refusals = 6;
    const script = (_, { messages }) => {
      if (messages[0].text === "Inner")
        return refusals-- > 0 ? OVERLOADED : { text: "From inside." };
      return messages.length === 1
        ? { calls: [{ name: "act", arguments: {} }] }
        : { text: messages.at(-1).text };
    };
    const world = await worldOf(script, { agent, retry: { baseDelayMs: 1, maxDelayMs: 5 } });
    await world.accept();
    await world.pass(SECOND);
    expect([(await world.shown()).output, effects]).toEqual(["From inside.", 1]);
  },
);
