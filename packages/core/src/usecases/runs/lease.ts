import { randomUUID } from "node:crypto";
import { isHeldBy, type Run } from "../../domain/run/run.ts";
import { withTrace } from "../../domain/run/trace.ts";
import { claim } from "../../domain/run/transitions.ts";
import { type Entry, newEntry } from "../../engine/journal/entry.ts";
import { Journal } from "../../engine/journal/journal.ts";
import type { Ports } from "../../ports/ports.ts";
import type { Transition } from "../../shared/versioned.ts";

export type LeasePorts = Pick<Ports, "runs" | "journals" | "config" | "now">;

/**
 * A lease is one worker's sole right to work on a run for a limited time, which it keeps renewing.
 * If the worker dies the lease runs out, and another claims the run with the next `epoch`.
 */
export interface Lease {
  readonly worker: string;
  readonly epoch: number;
  /** The run as this worker last saw it. */
  run: Run;
}

class LeaseLost extends Error {
  override readonly name = "LeaseLost";
}

/** Swallows a lost lease, which is no fault: another worker has the run. */
export function unlessLeaseLost(error: unknown): void {
  if (!(error instanceof LeaseLost)) throw error;
}

/** `undefined` when the run is someone else's, or needs no worker. */
export async function claimRun(ports: LeasePorts, known: Run): Promise<Lease | undefined> {
  const worker = randomUUID();
  const run = await ports.runs.compareAndSwap(known, claim(worker, ports.now(), ports.config.runs));
  return run && isHeldBy(run, worker) ? { worker, epoch: run.epoch, run } : undefined;
}

export async function changeRun(
  ports: LeasePorts,
  lease: Lease,
  transition: Transition<Run>,
): Promise<Run> {
  lease.run = (await ports.runs.compareAndSwap(lease.run, transition)) ?? lease.run;
  return lease.run;
}

/**
 * Opens the journal for writing. A write to it cannot be conditional on the lease, which is another
 * item. So each worker after the first begins with a mark at the next position: an earlier worker
 * writes in order, and can never get past it.
 */
export async function takeJournal(
  { journals }: Pick<Ports, "journals">,
  lease: Lease,
): Promise<Journal> {
  const { log, trace } = lease.run;
  const { epoch } = lease;
  const entries: Entry[] = [];
  while (epoch > 1) {
    entries.push(...(await journals.read(log, entries.length)));
    if (entries.some((entry) => entry.type === "takeover" && entry.epoch > epoch))
      throw new LeaseLost();
    const mark = newEntry({ type: "takeover", epoch });
    if (await journals.append(log, entries.length, [mark])) {
      entries.push(mark);
      break;
    }
  }
  return new Journal(entries, async (position, batch) => {
    // Tools that were aborted for a lost lease must not go on record as cancelled.
    const held = isHeldBy(lease.run, lease.worker);
    const marked = batch.map((entry) => withTrace(entry, trace));
    if (!held || !(await journals.append(log, position, marked))) throw new LeaseLost();
  });
}
