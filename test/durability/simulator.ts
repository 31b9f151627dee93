import { vi } from "vitest";
import { connectionReset, throttled, WRITES } from "../support/table.ts";
import { BUSY, portsOf } from "./world.ts";

const realImmediate = setImmediate;
const settle = () => new Promise((resolve) => realImmediate(resolve));

/**
 * Runs many processes against one table, one call at a time. Each call to the table, the queue, a
 * model or a tool waits here until `step` picks it and decides its fate. Timers must be faked.
 */
export function simulator(answer, onWrite) {
  const waiting = [];
  /** Writes that their senders have given up on, and that are still on their way. */
  const strays = [];
  const indexCopies = new Map();
  const sim = { messages: [], effects: [], live: new Set(), errors: [] };

  async function apply(operation, body) {
    const reply = await answer(operation, body);
    if (reply.status === 200 && WRITES.has(operation)) onWrite(JSON.parse(body));
    // A write that DynamoDB would refuse as malformed is a bug, never a fault to ride out.
    if (reply.body.includes("ValidationException")) sim.errors.push(reply.body);
    return reply;
  }

  async function serveTable(operation, body, fate) {
    if (fate === "throttle") return throttled();
    if (fate === "delay" && WRITES.has(operation)) {
      strays.push(() => apply(operation, body));
      throw connectionReset();
    }
    const reply = await apply(operation, body);
    if (fate === "lose") throw connectionReset();
    const { IndexName, ExpressionAttributeValues } = JSON.parse(body);
    if (!IndexName) return reply;
    const partition = ExpressionAttributeValues[":pk"].S;
    if (fate === "lag") return indexCopies.get(partition) ?? { status: 200, body: '{"Items":[]}' };
    indexCopies.set(partition, reply);
    return reply;
  }

  function serveQueue(id, fate) {
    if (fate === "throttle") throw new Error("The queue is throttling.");
    if (fate !== "lose") sim.messages.push(id);
    if (fate === "delay") strays.push(() => sim.messages.push(id));
  }

  /** The fates that make a table call fail make a model busy. */
  function serveEffect(effect, fate) {
    sim.effects.push(effect);
    return ["throttle", "lag", "delay"].includes(fate) ? BUSY : undefined;
  }

  /** Starts a process. What it throws is what its caller would see as an error. */
  sim.spawn = (work) => {
    const process = { frozenFor: 0, outage: 0 };
    const gated =
      (serve) =>
      (...args) =>
        new Promise((resolve, reject) => {
          const run = async (fate) => serve(fate, ...args);
          waiting.push({ process, serve: (fate) => run(fate).then(resolve, reject) });
        });
    const ports = portsOf({
      answer: gated((fate, operation, body) => serveTable(operation, body, fate)),
      wake: gated((fate, id) => serveQueue(id, fate)),
      effect: gated((fate, effect) => serveEffect(effect, fate)),
      now: () => Date.now(),
    });
    sim.live.add(process);
    work(ports)
      .catch((error) => {
        if (error instanceof TypeError || error.name === "AssertionError") sim.errors.push(error);
      })
      .finally(() => sim.live.delete(process));
  };

  /** Serves one waiting call. False when there is none. */
  sim.step = async (pick = 0, fate = "serve") => {
    await settle();
    const alive = waiting.filter(({ process }) => !process.dead);
    const ready = alive.filter(({ process }) => process.frozenFor <= 0);
    for (const process of new Set(alive.map((call) => call.process))) process.frozenFor--;
    const call = ready[pick % ready.length];
    if (!call) return alive.length > 0;
    const { process } = call;
    if (fate === "freeze") process.frozenFor = 40 + (pick % 120);
    else if (fate === "kill") sim.live.delete(Object.assign(process, { dead: true }));
    else {
      // An outage outlasts the SDK's retries.
      if (fate === "outage") process.outage = 3;
      waiting.splice(waiting.indexOf(call), 1);
      await call.serve(process.outage-- > 0 ? "throttle" : fate);
    }
    return true;
  };

  sim.landStray = async (pick) => strays.splice(pick % strays.length, 1)[0]?.();
  sim.landStrays = async () => {
    while (strays.length > 0) await sim.landStray(0);
  };

  /** Lets every living process run to its end, with no more faults. */
  sim.drain = async () => {
    for (let idle = 0; sim.live.size > 0; ) {
      if (await sim.step()) continue;
      if (idle++ > 10_000) throw new Error("A process never ends.");
      await vi.advanceTimersToNextTimerAsync();
    }
  };

  return sim;
}
