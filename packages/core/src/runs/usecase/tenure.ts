import { randomUUID } from "node:crypto";
import { type Entry, newEntry } from "../../engine/entry.ts";
import { Journal } from "../../engine/journal.ts";
import type { Ports } from "../../ports.ts";
import type { Transition } from "../../revised.ts";
import { isHeldBy, type Run } from "../run.ts";
import { claim } from "../transitions.ts";

/** One worker's hold on a run, from its claim until it lets go or loses the lease. */
export interface Tenure {
  readonly worker: string;
  readonly epoch: number;
  /** The run as this worker last saw it. */
  run: Run;
}

class LeaseLost extends Error {
  override readonly name = "LeaseLost";
}

/** A lost lease is no fault: the run is in other hands. */
export function unlessLeaseLost(error: unknown): void {
  if (!(error instanceof LeaseLost)) throw error;
}

/** `undefined` when the run is someone else's, or needs no worker. */
export async function claimRun(ports: Ports, known: Run): Promise<Tenure | undefined> {
  const worker = randomUUID();
  const run = await ports.runs.change(known, claim(worker, ports.now(), ports.config.runs));
  return run && isHeldBy(run, worker) ? { worker, epoch: run.epoch, run } : undefined;
}

export async function changeRun(
  ports: Ports,
  tenure: Tenure,
  transition: Transition<Run>,
): Promise<Run> {
  tenure.run = (await ports.runs.change(tenure.run, transition)) ?? tenure.run;
  return tenure.run;
}

/**
 * Opens the journal for writing. A write to it cannot be conditional on the lease, which is another
 * item. So each worker after the first begins with a mark at the next position: an earlier worker
 * writes in order, and can never get past it.
 */
export async function takeJournal({ journals }: Ports, tenure: Tenure): Promise<Journal> {
  const { log } = tenure.run;
  const { epoch } = tenure;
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
    const held = isHeldBy(tenure.run, tenure.worker);
    if (!held || !(await journals.append(log, position, batch))) throw new LeaseLost();
  });
}
