import type { WakeUpQueue } from "../../../ports/wake-up-queue.ts";

export interface LocalQueue extends WakeUpQueue {
  /** Starts handing wake-ups to `work`, which must not reject. */
  start(work: (runId: string) => Promise<void>): void;
  /** Hands out no more, and resolves when the work in hand is done. */
  stop(): Promise<void>;
}

export interface Concurrency {
  total: number;
  /** Below `total`, so that one account's flood leaves room for the others. */
  perAccount: number;
}

const MAX_TIMER_MS = 2 ** 31 - 1;

/** The queue of the local stack. Accounts take turns. */
export function localQueue(limits: Concurrency = { total: 256, perAccount: 64 }): LocalQueue {
  const waiting = new Map<string, Set<string>>();
  const running = new Map<Promise<void>, string>();
  let worker: ((runId: string) => Promise<void>) | undefined;

  function dispatch(): void {
    // An account that is served goes to the back of the map, and the loop comes to it again.
    for (const [accountId, runIds] of waiting) {
      if (!worker || running.size >= limits.total) return;
      const busy = [...running.values()].filter((owner) => owner === accountId).length;
      const [runId] = runIds;
      if (runId === undefined || busy >= limits.perAccount) continue;
      runIds.delete(runId);
      waiting.delete(accountId);
      if (runIds.size > 0) waiting.set(accountId, runIds);
      const job: Promise<void> = worker(runId).finally(() => {
        running.delete(job);
        dispatch();
      });
      running.set(job, accountId);
    }
  }

  function enqueue(id: string, accountId: string): void {
    waiting.set(accountId, (waiting.get(accountId) ?? new Set<string>()).add(id));
    setImmediate(dispatch);
  }

  return {
    async send({ id, accountId }, delayMs = 0): Promise<void> {
      if (delayMs === 0) enqueue(id, accountId);
      // A timer can fire a millisecond early, and the run could not be claimed then.
      else setTimeout(enqueue, Math.min(delayMs + 2, MAX_TIMER_MS), id, accountId).unref();
    },
    start(work): void {
      worker = work;
      dispatch();
    },
    async stop(): Promise<void> {
      worker = undefined;
      await Promise.all(running.keys());
    },
  };
}
