import { fork } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createAccount } from "@faregate/core/usecases/accounts/create-account";
import { createKey } from "@faregate/core/usecases/accounts/manage-keys";
import { sweep } from "@faregate/core/usecases/maintenance/sweep";
import { build } from "esbuild";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import {
  connectionReset,
  storedText,
  testDatabase,
  WRITES,
  withSizeLimit,
} from "../support/table.ts";
import { collect, expectAtRest, openRecords } from "./invariants.ts";
import { processOf, scenarios } from "./scenarios.ts";
import { BUSY, finishedSteps } from "./world.ts";

const OPENING = 10;
const folder = mkdtempSync(join(tmpdir(), "faregate-crash-"));
const outfile = join(folder, "victim.cjs");

beforeAll(() =>
  build({
    entryPoints: [new URL("victim.ts", import.meta.url).pathname],
    outfile,
    bundle: true,
    minify: true,
    keepNames: true,
    platform: "node",
    mainFields: ["module", "main"],
    logLevel: "error",
  }),
);
afterAll(() => rmSync(folder, { recursive: true }));

/** A table with one account, and a record of all that is done to the outside. */
async function newWorld({ busy = false, budget = undefined } = {}) {
  const database = await testDatabase();
  const world = { effects: [], accepted: new Set(), skipped: 0, close: database.close };
  world.outside = {
    answer: withSizeLimit(database.answer),
    wake: async () => {},
    async effect(effect) {
      world.effects.push(effect);
      return busy && world.skipped === 0 ? BUSY : undefined;
    },
    accepted: async (id) => void world.accepted.add(id),
    now: () => Date.now() + world.skipped,
  };
  const { ports } = processOf(world.outside, {});
  const { account, secret } = await createAccount(ports, {
    name: "A",
    plan: null,
    limits: {},
    credits: OPENING,
  });
  const key = budget
    ? (await createKey(ports, account.id, { max_credits: budget })).api_key
    : secret;
  return Object.assign(world, { ports, client: { accountId: account.id, key } });
}

const isWrite = (name, [operation]) =>
  name === "wake" || (name === "answer" && WRITES.has(operation));

/** Plays the scenario in a real process, and kills it at its nth write. False if it made fewer. */
async function killAt(world, scenario, nth, moment) {
  const child = fork(outfile, { execArgv: [], stdio: ["ignore", "inherit", "inherit", "ipc"] });
  const serving = [];
  let writes = 0;
  const serve = async ({ serial, name, args }) => {
    const fatal = isWrite(name, args) && ++writes === nth;
    if (fatal) child.kill("SIGKILL");
    if (fatal && moment === "before") return;
    const value = await world.outside[name](...args);
    if (!child.killed) child.send({ serial, value }, () => {});
  };
  child.on("message", (message) => child.killed || serving.push(serve(message)));
  child.send({ play: { scenario, ...world.client } });
  const [code] = await once(child, "exit");
  await Promise.all(serving);
  if (!child.killed) expect(code).toBe(0);
  return child.killed;
}

/** The same at far less cost: from its nth write on, nothing that the process does is answered. */
function silenceAt(world, play, nth, moment) {
  return new Promise((resolve, reject) => {
    const never = new Promise(() => {});
    const serving = [];
    let writes = 0;
    const mortal =
      (name) =>
      (...args) => {
        if (writes >= nth) return never;
        const fatal = isWrite(name, args) && ++writes === nth;
        if (!fatal || moment === "after") serving.push(world.outside[name](...args));
        if (!fatal) return serving.at(-1);
        Promise.all(serving).then(() => resolve(true), reject);
        return never;
      };
    const names = ["answer", "wake", "effect", "accepted"];
    const outside = {
      ...world.outside,
      ...Object.fromEntries(names.map((name) => [name, mortal(name)])),
    };
    play(processOf(outside, world.client)).then(() => resolve(false), reject);
  });
}

/** Plays the scenario here. The nth write lands, and its reply is lost on `tries` tries. */
async function loseReplyAt(world, scenario, nth, tries) {
  let writes = 0;
  let lost: string | undefined;
  let losses = 0;
  const lossy =
    (name) =>
    async (...args) => {
      if (isWrite(name, args) && ++writes === nth) lost = args.join();
      const value = await world.outside[name](...args);
      if (args.join() === lost && losses++ < tries) throw connectionReset();
      return value;
    };
  const outside = { ...world.outside, answer: lossy("answer"), wake: lossy("wake") };
  const playing = scenarios[scenario].play(processOf(outside, world.client));
  // The SDK's own retry must hide one lost reply. Past its three tries, the caller may see an error.
  // The queue has no such retry here, so a client may find its session still busy.
  await playing.catch((error) => {
    if (tries === 1 && !lost?.startsWith("run_")) throw error;
  });
  return lost !== undefined;
}

/** Lets time pass and the sweeper work, with no help from the client. */
async function sweepOut(world) {
  const survivor = processOf(world.outside, world.client);
  for (let round = 0; round < 2; round++) {
    world.skipped += 2 * 60_000;
    await sweep(survivor.ports);
    await survivor.work();
  }
  return survivor;
}

async function expectRecovery(world, scenario) {
  const { ports, client, effects } = world;
  const { play, charged, granted = 0, statuses, webhooks = 0, resumesAtOnce } = scenarios[scenario];
  const runsNow = () => collect(ports.runs.list(client.accountId, undefined, { limit: 100 }));
  const finished = [];
  for (const { id, log } of await runsNow())
    finished.push(...finishedSteps(id, await ports.journals.read(log)));
  const effectsBefore = effects.length;

  if (resumesAtOnce) await play(processOf(world.outside, client)).catch(() => {});

  // Without the client, every run is closed, voided, or waiting for the client's own decision.
  const survivor = await sweepOut(world);
  const left = await runsNow();
  expect(left.filter(({ state }) => !["closed", "waiting"].includes(state.phase))).toEqual([]);
  expect(left.map(({ id }) => id)).toEqual(expect.arrayContaining([...world.accepted]));
  if (left.every(({ state }) => state.phase === "closed"))
    await expectAtRest(ports, client.accountId, effects);

  await play(survivor);
  await sweepOut(world);
  const { runs, available } = await expectAtRest(ports, client.accountId, effects);
  expect(runs.map(({ state }) => state.outcome.status)).toEqual(statuses);
  expect(available).toBe(OPENING + granted - charged);
  expect((await openRecords(ports)).filter(({ type }) => type !== "account")).toEqual([]);
  expect(
    new Set(effects.map(({ step }) => step).filter((step) => step.startsWith("webhook"))).size,
  ).toBe(webhooks);
  expect(effects.slice(effectsBefore).filter(({ step }) => finished.includes(step))).toEqual([]);
}

/** Injects the fault at write 1, 2, 3… until the scenario has no more. Gives how many it had. */
async function atEveryWrite(scenario, inject) {
  for (let nth = 1; ; nth++) {
    const world = await newWorld(scenarios[scenario]);
    const struck = await inject(world, nth);
    await expectRecovery(world, scenario).catch((error) => {
      error.message = `At write ${nth}: ${error.message}`;
      throw error;
    });
    await world.close();
    if (!struck) return nth - 1;
  }
}

describe.each(Object.keys(scenarios))("%s", { timeout: 600_000 }, (scenario) => {
  const { play, inOwnProcess, quick } = scenarios[scenario];
  const options = { tags: quick ? [] : ["slow"] };

  if (inOwnProcess) {
    it.concurrent.for(["before", "after"])(
      "survives kill -9 %s every write",
      { tags: "slow" },
      async (moment, { expect }) => {
        const kill = (world, nth) => killAt(world, scenario, nth, moment);
        expect(await atEveryWrite(scenario, kill)).toBeGreaterThan(5);
      },
    );
  }

  if (quick || !inOwnProcess) {
    it.for(["before", "after"])("survives a crash %s every write", options, async (moment) => {
      const crash = (world, nth) => silenceAt(world, play, nth, moment);
      expect(await atEveryWrite(scenario, crash)).toBeGreaterThan(5);
    });
  }

  it.for([1, 3])(
    "survives the loss of every write's reply, on %i of the SDK's tries",
    options,
    async (tries) => {
      const writes = await atEveryWrite(scenario, (world, nth) =>
        loseReplyAt(world, scenario, nth, tries),
      );
      expect(writes).toBeGreaterThan(5);
    },
  );
});

it.for(["before", "after"])(
  "leaves no session half forked or half deleted after a crash %s every write",
  { tags: "slow" },
  async (moment) => {
    for (let nth = 1, struck = true; struck; nth++) {
      const world = await newWorld();
      const { user, work } = processOf(world.outside, world.client);
      const parent = await user.session({ agent: "quick" });
      for (const text of ["SHARED", "PRIVATE ".repeat(50_000)]) await parent.send(text).then(work);
      const shared = (await parent.items()).slice(0, 2);
      const forkAndDelete = async (victim) => {
        await victim.user.post(`${parent.path}/fork`, { from_item: shared[1].id });
        await victim.user.delete(parent.path);
      };
      struck = await silenceAt(world, forkAndDelete, nth, moment);
      for (const _ of ["first pass", "second pass"]) {
        await sweepOut(world);
        world.skipped += 30 * 60_000;
      }
      await sweepOut(world);

      const left = await user.all("/v1/sessions");
      const fork = left.find(({ id }) => id !== parent.id);
      if (fork) expect(await (await user.session(fork)).items()).toEqual(shared);
      if (left.some(({ id }) => id === parent.id)) expect(await parent.items()).toHaveLength(4);
      else
        expect([
          Boolean(fork),
          (await storedText(world.outside.answer)).includes("PRIVATE"),
        ]).toEqual([true, false]);
      expect(await openRecords(world.ports)).toEqual([]);
      await world.close();
    }
  },
);
