import { setTimeout as sleep } from "node:timers/promises";
import { usageOf } from "../processes/usage.ts";
import { checkAnswer, promptFor } from "../workload.ts";
import type { Server } from "./server.ts";

export const AT_ONCE = 16;
export const POLL_MS = 100;
const RUN_MS = 120_000;

export interface Load {
  runs: number;
  /** No run starts after this, so that a slow stack does fewer. */
  withinMs: number;
  prompt?: string;
}

export interface Loaded {
  runs: number;
  /** For each run. */
  cpuMs: number;
  perSecond: number;
}

/** Keeps a stack busy with callers that each start a run, poll it, and check its answer. */
export async function load(
  server: Server,
  { runs, withinMs, prompt = promptFor() }: Load,
): Promise<Loaded> {
  const before = usageOf(server.pid);
  const startedAt = performance.now();
  let begun = 0;
  async function caller(): Promise<void> {
    while (begun < runs && performance.now() - startedAt < withinMs) {
      begun++;
      checkAnswer(await pollEvery(POLL_MS, await server.begin(prompt)));
    }
  }
  await Promise.all(Array.from({ length: AT_ONCE }, caller));
  return {
    runs: begun,
    cpuMs: (usageOf(server.pid).cpuMs - before.cpuMs) / begun,
    perSecond: (begun * 1000) / (performance.now() - startedAt),
  };
}

export async function pollEvery(
  ms: number,
  poll: () => Promise<string | undefined>,
): Promise<string> {
  for (const until = performance.now() + RUN_MS; performance.now() < until; ) {
    await sleep(ms);
    const answer = await poll();
    if (answer !== undefined) return answer;
  }
  throw new Error("A run did not end.");
}
