import { setTimeout as sleep } from "node:timers/promises";
import { withinSignals } from "../../shared/abort.ts";
import { Suspension } from "./execution.ts";
import type { Thread } from "./thread.ts";

/**
 * Waits for a busy provider. It parks the run, by throwing a `Suspension`, unless that would repeat
 * an author's effect: then it sleeps in the worker. Gives whether to try again.
 *
 * @param slept The pauses that this call has slept so far. This one is added.
 */
export async function waitForProvider(
  thread: Thread,
  retryAfterMs: number,
  slept: number[],
): Promise<boolean> {
  const { run } = thread;
  const ms = run.parking?.nextPauseMs(retryAfterMs, slept);
  if (!run.parking || ms === undefined) return false;
  if (thread.waitsInWorker && hasTimeFor(thread, ms)) {
    slept.push(ms);
    await pause(thread, ms);
    return true;
  }
  run.parkedUntil = Math.max(run.parkedUntil ?? 0, run.parking.now() + ms);
  throw new Suspension("The run waits for a busy provider.");
}

/** Whether the worker would outlive a pause. */
export function hasTimeFor({ run }: Thread, ms: number): boolean {
  return !run.timeBudget || ms < run.timeBudget.leftMs();
}

/** A cancel or the worker's end cuts the sleep short, and the next try then stops for it. */
export function pause(thread: Thread, ms: number): Promise<void> {
  return withinSignals([thread.signal, thread.run.timeBudget?.interrupt], ({ signal }) =>
    sleep(ms, undefined, { signal }).catch(() => {}),
  );
}
