import { setImmediate as nextTick } from "node:timers/promises";
import { unlessAborted } from "../../shared/abort.ts";
import { Suspension } from "./execution.ts";
import type { Thread } from "./thread.ts";

/** How a step ended, ready to be handed to the author's code. */
export interface StepOutcome {
  /** Its place in the journal. */
  position: number;
  /** Resolves once its entry is stored, where that has not happened yet. */
  stored?: Promise<void>;
  result: PromiseSettledResult<unknown>;
}

/** A step may await a promise that a suspension has left pending. It is given up on after this. */
const SUSPENDED_STEP_MS = 5 * 60_000;

/**
 * Stands between an author's code and its steps, so that the code behaves the same on a replay:
 *
 * - Outcomes are handed over one at a time, in the journal's order, and the code reacts to each
 *   before it gets the next. So a `Promise.race` has the same winner every time.
 * - A suspension is never handed over. That step's promise stays pending, and no new step starts.
 * - The code counts as finished only when every step has ended, awaited or not.
 */
export class StepScheduler {
  readonly #thread: Thread;
  readonly #ready: (StepOutcome & { deliver(): void })[] = [];
  /** Stops waiting for the body of a step that is still running. */
  readonly #abandon: ((reason: Suspension) => void)[] = [];
  #started = 0;
  #ended = 0;
  #suspension: Suspension | undefined;
  #timer: NodeJS.Timeout | undefined;
  #wake = (): void => {};
  isOpen = true;

  constructor(thread: Thread) {
    this.#thread = thread;
  }

  /** Runs the author's code. Throws a `Suspension` if one of its steps must wait. */
  async run<Value>(code: () => Value | Promise<Value>): Promise<Value> {
    const { signal, run } = this.#thread;
    let result: PromiseSettledResult<Value> | undefined;
    void Promise.allSettled([unlessAborted(signal, code)]).then(([settled]) => {
      result = settled;
      this.#wake();
    });

    for (;;) {
      // By the next turn of the event loop, the code has started all that it can.
      if (this.#started > 0) await nextTick();
      const next = this.#ready.sort((a, b) => a.position - b.position).shift();
      if (next) {
        await next.stored;
        // When the journal cannot be written, this worker is as good as crashed.
        if (!run.journal.broken.aborted) next.deliver();
      } else if (this.#ended === this.#started && (result || this.#suspension)) break;
      else await new Promise<void>((resolve) => (this.#wake = resolve));
    }

    this.isOpen = false;
    clearTimeout(this.#timer);
    signal.throwIfAborted();
    if (this.#suspension || !result) throw this.#suspension;
    if (result.status === "rejected") throw result.reason;
    return result.value;
  }

  /** Whether new work must stay pending, because the run is being suspended or stopped. */
  get isStopping(): boolean {
    return this.#suspension !== undefined || this.#thread.signal.aborted;
  }

  /** Begins a step, and gives the promise that the author's code gets. */
  start(begin: () => Promise<StepOutcome>): Promise<unknown> {
    this.#started++;
    const promise = new Promise((resolve, reject) => {
      const enqueue = (outcome: StepOutcome): void => {
        const { result } = outcome;
        const deliver = (): void =>
          result.status === "fulfilled" ? resolve(result.value) : reject(result.reason);
        this.#ready.push({ ...outcome, deliver });
      };
      void begin()
        .then(enqueue, (reason: unknown) => {
          if (reason instanceof Suspension) this.suspend(reason);
          else
            enqueue({ position: Number.MAX_SAFE_INTEGER, result: { status: "rejected", reason } });
        })
        .finally(() => {
          this.#ended++;
          this.#wake();
        });
    });
    // A step that fails and is never awaited is not an unhandled rejection.
    promise.catch(() => {});
    return promise;
  }

  /** Awaits the body of a step, but not for long after a sibling has been suspended. */
  unlessStuck<Value>(body: Value | Promise<Value>): Promise<Value> {
    return Promise.race([body, new Promise<never>((_, reject) => this.#abandon.push(reject))]);
  }

  /** Lets no new step start. `run` throws this once those in flight have ended. */
  suspend(suspension: Suspension): void {
    this.#suspension ??= suspension;
    this.#timer ??= setTimeout(() => {
      for (const abandon of this.#abandon) abandon(suspension);
    }, SUSPENDED_STEP_MS);
    this.#wake();
  }
}
