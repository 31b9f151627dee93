import { setImmediate as tick } from "node:timers/promises";
import fc from "fast-check";
import { afterEach, describe, expect, it, vi } from "vitest";
import * as z from "zod";
import { scriptedModel } from "../../../test/support/scripted-model.ts";
import { RunError } from "../../shared/errors.ts";
import { Agent } from "../agent.ts";
import { Journal } from "../journal/journal.ts";
import { ModelError } from "../model/model-error.ts";
import { createRunner } from "../runner.ts";
import { tool } from "../tool.ts";
import { execute } from "./execute.ts";

const runner = createRunner();
const callThenAnswer = (name) => (request) =>
  request.messages.length === 1 ? { calls: [{ name }] } : request.messages.at(-1).text;
const action = (name, execute, more = {}) =>
  tool({ name, description: name, parameters: z.object({}), execute, ...more });

function payerOf(effects) {
  const pay = action("pay", () => effects.push("pay") && "paid", { needsApproval: true });
  return new Agent({ name: "payer", model: scriptedModel(callThenAnswer("pay")), tools: [pay] });
}

async function approveAll(first) {
  let result = first;
  while (result.status === "requires_action") {
    const ids = result.pending.map(({ callId }) => [callId, { approve: true }]);
    result = await result.resume(Object.fromEntries(ids));
  }
  return result;
}

/** Runs `steps` until it waits for the payer's approval, and then to its end. */
async function aroundApproval(steps) {
  const effects = [];
  const payer = payerOf(effects);
  const agent = new Agent({
    name: "flow",
    steps: (input, flow) =>
      steps({
        ...flow,
        pay: () => flow.runAgent(payer, input),
        act: (name) => flow.step(name, () => effects.push(name)),
        effects,
      }),
  });
  const waiting = await runner.run(agent, "Go");
  expect(waiting.status).toBe("requires_action");
  const before = [...effects];
  const { output } = await approveAll(waiting);
  return { before, effects, output };
}

describe("a wait for approval", () => {
  afterEach(() => vi.useRealTimers());

  it("is seen by no catch and no finally", async () => {
    const { before, effects } = await aroundApproval(async ({ pay, act, effects }) => {
      try {
        return await pay();
      } catch {
        effects.push("caught");
        await act("undo");
      } finally {
        effects.push("finally");
      }
    });
    expect([before, effects]).toEqual([[], ["pay", "finally"]]);
  });

  it("rejects no promise that is not awaited yet, and lets no new step start", async () => {
    const { before, effects, output } = await aroundApproval(async ({ pay, step, act }) => {
      const paying = pay().then((text) => `${text}!`);
      await step("slow", async () => {
        for (let turn = 0; turn < 20; turn++) await tick();
      });
      await act("next");
      return paying;
    });
    expect([before, effects.sort(), output]).toEqual([[], ["next", "pay"], "paid!"]);
  });

  it("holds for an agent that is never awaited", async () => {
    const { effects, output } = await aroundApproval(async ({ pay }) => void pay() ?? "left");
    expect([effects, output]).toEqual([["pay"], "left"]);
  });

  it("passes through a step that runs the agent", async () => {
    const { effects, output } = await aroundApproval(({ step, pay, act }) =>
      step("outer", async () => `${await act("inner")} ${await pay()}`),
    );
    expect([effects, output]).toEqual([["inner", "pay"], "1 paid"]);
  });

  it("gives up in the end on a step that awaits the waiting agent", async () => {
    vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
    const running = aroundApproval(({ step, pay }) => {
      const paying = pay();
      return step("after", async () => `${await paying}.`);
    });
    while (vi.getTimerCount() === 0) await tick();
    vi.runAllTimers();
    expect((await running).output).toBe("paid.");
  });

  it("replays a step's failure, and does not try the step again", async () => {
    let tries = 0;
    const { effects } = await aroundApproval(async ({ step, act, pay, effects }) => {
      const flaky = () => (tries++ === 0 ? Promise.reject(new Error("Down")) : effects.push("a"));
      await step("a", flaky).catch(() => act("b"));
      return pay();
    });
    expect(effects).toEqual(["b", "pay"]);
  });

  it("replays a nested agent's failure, with its type", async () => {
    const model = scriptedModel([new ModelError("rejected", "Bad."), "Fine now."]);
    const { output } = await aroundApproval(async ({ runAgent, pay }) => {
      const first = await runAgent(new Agent({ name: "flaky", model }), { prompt: "Go" }).catch(
        (error) => error instanceof RunError && error.type,
      );
      return `${first} ${await pay()}`;
    });
    expect(output).toBe("provider_error paid");
  });

  it("replays Zod's errors, aggregate errors and an error's getters", async () => {
    class Private extends Error {
      #code = 7;
      get code() {
        return this.#code;
      }
    }
    const { output } = await aroundApproval(async ({ step, pay }) => {
      const thrown = (key, body) => step(key, body).catch((error) => error);
      const zod = await thrown("zod", () => z.object({ a: z.string() }).parse({}));
      const any = await thrown("any", () => Promise.any([Promise.reject(new RangeError("One"))]));
      const own = await thrown("own", () => Promise.reject(new Private()));
      await pay();
      return [
        zod instanceof z.ZodError,
        zod.issues[0].path,
        String(any.errors),
        own instanceof Private,
        own.code,
      ];
    });
    expect(output).toEqual([true, ["a"], "RangeError: One", true, 7]);
  });

  it("keeps the files that a tool's finished step wrote", async () => {
    const payer = payerOf([]);
    async function file(_, { step, runAgent, workspace }) {
      workspace.write("log.md", `${workspace.read("log.md") ?? ""}begun,`);
      await step("write", () => {
        workspace.write("log.md", `${workspace.read("log.md")}step`);
        workspace.write("receipt.md", "Receipt");
      });
      return runAgent(payer, { prompt: "Pay" });
    }
    const tools = [action("file", file, { idempotent: true })];
    const agent = new Agent({ name: "clerk", model: scriptedModel(callThenAnswer("file")), tools });
    const { files } = await approveAll(await runner.run(agent, "Go"));
    expect(Object.fromEntries(files)).toEqual({ "log.md": "begun,step", "receipt.md": "Receipt" });
  });
});

/** One worker's turn at a run whose journal is `stored`, as JSON text. */
function work(agent, stored, more = {}) {
  const { onWrite = () => {}, ...options } = more;
  const journal = new Journal(
    stored.map((json) => JSON.parse(json)),
    async (_, entries) => {
      await tick();
      onWrite("before");
      stored.push(...entries.map((entry) => JSON.stringify(entry)));
      onWrite("after");
    },
  );
  const context = { runId: "run", accountId: null, metadata: {} };
  return execute(agent, { prompt: "Go" }, { context, journal, memory: () => {}, ...options });
}

it("replays an error's class, fields and cause in another process, but stores no credential", async () => {
  class Declined extends Error {
    code = "card_declined";
    response = { status: 402 };
    request = { headers: { Authorization: "Bearer sk-1" } };
  }
  const definition = {
    errors: [Declined],
    steps: (_, { step }) =>
      step("charge", () =>
        Promise.reject(new Declined("No", { cause: new TypeError("Why") })),
      ).catch((error) => [
        error instanceof Declined,
        error.code,
        error.response,
        String(error.cause),
      ]),
  };
  const stored = [];
  const first = await work(new Agent({ name: "shop", ...definition }), stored);
  // Under another name, the class is not one that this process has seen the agent throw.
  const moved = stored.map((json) => json.replace("shop/", "other/"));
  const never = () => expect.unreachable();
  const steps = (input, flow) => definition.steps(input, { step: (key) => flow.step(key, never) });
  const replay = await work(new Agent({ name: "other", ...definition, steps }), moved);

  expect(first.output).toEqual([true, "card_declined", { status: 402 }, "TypeError: Why"]);
  expect(replay.output).toEqual(first.output);
  expect(stored.join()).not.toContain("sk-1");
});

const { program } = fc.letrec((tie) => {
  const parts = fc.array(tie("program"), { minLength: 2, maxLength: 3 });
  const node = (kind, fields = {}) => fc.record({ kind: fc.constant(kind), ...fields });
  const leaf = (kind, weight) => ({
    arbitrary: node(kind, { fails: fc.boolean(), ticks: fc.nat(3) }),
    weight,
  });
  return {
    leaf: fc.oneof(leaf("step", 4), leaf("agent", 1), leaf("approval", 1)),
    program: fc.oneof(
      { maxDepth: 3, depthSize: "large" },
      tie("leaf"),
      ...["sequence", "all", "allSettled", "catch", "finally", "branch", "unawaited", "nested"].map(
        (kind) => node(kind, { parts }),
      ),
      node("race", { parts, fails: fc.boolean() }),
    ),
  };
});

/**
 * The program as an agent's `steps`. A failing step fails only until its failure is stored, so one
 * that ran again would take the other branch. Every effect is noted in `world`.
 */
function compile(root, world) {
  const isStored = (key) => world.stored.some((json) => json.includes(`/${key}"`));
  async function effect(key, { fails, ticks = 0 }) {
    const { isDead } = world.worker;
    for (let turn = 0; turn < ticks; turn++) await tick();
    if (isDead()) return new Promise(() => {});
    world.effects.push({ key, again: isStored(key) });
    if (fails && !isStored(key))
      throw Object.assign(new RangeError(`${key} failed`), { code: key });
    return key;
  }
  function childOf(key, node) {
    const act = action("act", () => effect(`${key}.act`, { ticks: node.ticks }), {
      idempotent: true,
      needsApproval: node.kind === "approval" && world.asksApproval,
    });
    const script = (request) => {
      if (world.isBusy()) return new ModelError("transient", "Busy", { busy: true });
      if (request.messages.length === 1)
        return { calls: [{ name: "act", id: key.replaceAll(".", "_") }] };
      return node.fails && !isStored(key) ? new ModelError("rejected", "No") : key;
    };
    return new Agent({ name: "child", model: scriptedModel(script), tools: [act] });
  }
  function told(error) {
    world.caught.add(error.name);
    return `${error instanceof RangeError} ${error.code ?? error.type}`;
  }

  async function run(node, key, flow) {
    const part = (index) => run(node.parts[index], `${key}.${index}`, flow);
    const everyPart = () => node.parts.map((_, index) => part(index));
    switch (node.kind) {
      case "step":
        return flow.step(key, () => effect(key, node));
      case "agent":
      case "approval":
        return flow.runAgent(childOf(key, node), { prompt: "Go" }, key);
      case "sequence":
        return [await part(0), await part(1)];
      case "all":
        // Which of several failures comes first is a true race, so only that one came is kept.
        return Promise.all(everyPart()).catch(() => Promise.reject({ code: key }));
      case "allSettled":
        return (await Promise.allSettled(everyPart())).map((end) => end.value ?? told(end.reason));
      case "catch":
        return part(0).catch(async (error) => [told(error), await part(1)]);
      case "finally":
        try {
          return await part(0);
        } finally {
          await part(1);
        }
      case "branch":
        return JSON.stringify(await part(0).catch(told)).length % 2 ? part(1) : key;
      case "unawaited":
        part(0).catch(() => {});
        return part(1);
      case "nested":
        return flow.step(key, async () => [await part(0), await part(1)]);
      case "race": {
        // The first in the list ends last, so a replay in the list's order would take the wrong one.
        async function slow() {
          const { isDead } = world.worker;
          while (!isStored(`${key}.fast`) && !isDead()) await tick();
          return effect(`${key}.slow`, {});
        }
        const fast = () => effect(`${key}.fast`, node);
        const racing = [flow.step(`${key}.slow`, slow), flow.step(`${key}.fast`, fast)];
        const winner = await Promise.race(racing).catch(told);
        return [winner, await part(winner.endsWith("slow") ? 1 : 0)];
      }
    }
  }
  return new Agent({ name: "flow", steps: (_, flow) => run(root, "p", flow).catch(told) });
}

/** Runs the program to its end, with the fault at its nth chance. `struck` is false if it had fewer. */
async function play(root, fault, nth) {
  let chances = 0;
  const strikes = (kind) => kind === fault && ++chances === nth;
  const world = { stored: [], effects: [], caught: new Set(), asksApproval: fault !== undefined };
  world.isBusy = () => strikes("busy");
  const agent = compile(root, world);
  const decisions = {};
  for (;;) {
    let dead = false;
    let late = false;
    world.worker = { isDead: () => dead };
    const stop = await work(agent, world.stored, {
      decisions,
      parking: { wasParked: () => false, nextPauseMs: () => 0, now: () => 0 },
      timeBudget: {
        interrupt: new AbortController().signal,
        hasTime: () => !late,
        leftMs: () => 1000,
      },
      onWrite(moment) {
        if (moment === "after" && strikes("deadline")) late = true;
        dead ||= strikes(`crash ${moment}`);
        if (dead) throw new Error("Crashed");
      },
    }).catch((error) => {
      if (!dead) throw error;
      return { type: "crashed" };
    });
    for (const { callId } of stop.pending ?? []) decisions[callId] = { approve: true };
    if (stop.type === "failed") throw stop.error;
    if (stop.type === "completed") return { ...world, output: stop.output, struck: chances >= nth };
  }
}

const PROGRAMS = Number(process.env.PROGRAMS ?? 20);

it("gives any program the same output and effects, whatever stops it and wherever", {
  timeout: PROGRAMS * 3000,
}, async () => {
  const struckBy = new Set();
  const keysOf = ({ effects }) => effects.map(({ key }) => key).sort();
  const property = fc.asyncProperty(program, async (root) => {
    const calm = await play(root);
    for (const fault of ["deadline", "busy", "crash before", "crash after"]) {
      for (let nth = 1, struck = true; struck; nth++) {
        const run = await play(root, fault, nth);
        expect(run.output, `${fault} at ${nth}`).toEqual(calm.output);
        // Only a crash repeats a step, and only one whose outcome was not stored yet.
        const effects = fault.startsWith("crash") ? [...new Set(keysOf(run))] : keysOf(run);
        expect(effects, `${fault} at ${nth}`).toEqual(keysOf(calm));
        expect(run.effects.filter(({ again }) => again)).toEqual([]);
        expect([...run.caught].filter((name) => !calm.caught.has(name))).toEqual([]);
        struck = run.struck;
        if (struck) struckBy.add(fault);
      }
    }
  });
  await fc.assert(property, { seed: Number(process.env.SEED ?? 1), numRuns: PROGRAMS });
  expect(struckBy.size).toBe(4);
});
