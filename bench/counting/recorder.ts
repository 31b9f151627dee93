import { setTimeout as sleep } from "node:timers/promises";
import { type Cost, totalOf } from "./metered.ts";

export interface Call {
  operation: string;
  target: string;
  cost: Partial<Cost>;
  /** One more than that of any call that had ended when this one began. */
  step: number;
}

export interface Count extends Cost {
  calls: Call[];
  /** Round trips that followed one another. Calls that are made together count once. */
  inSequence: number;
}

export interface Recorder {
  record<Done extends Omit<Call, "operation" | "step">>(
    operation: string,
    call: () => Promise<Done>,
  ): Promise<Done>;
  /** The calls that are made while `work` is under way. */
  count(work: () => Promise<unknown>): Promise<Count>;
}

/** Keeps the calls to the table and the queue, and makes each take `roundTripMs`. */
export function recorder(roundTripMs: number): Recorder {
  const calls: Call[] = [];
  let reached = 0;
  return {
    async record(operation, call): ReturnType<typeof call> {
      const step = reached + 1;
      // Even when it is 0, so that calls which are made together have all begun before one ends.
      await sleep(roundTripMs);
      const done = await call();
      calls.push({ operation, step, target: done.target, cost: done.cost });
      reached = Math.max(reached, step);
      return done;
    },
    async count(work): Promise<Count> {
      const [first, start] = [calls.length, reached];
      await work();
      const made = calls.slice(first).map((call) => ({ ...call, step: call.step - start }));
      return { ...totalOf(made.map(({ cost }) => cost)), calls: made, inSequence: reached - start };
    },
  };
}
