import { setImmediate as nextTick } from "node:timers/promises";
import { unlessAborted } from "../../shared/abort.ts";
import { RunError } from "../../shared/errors.ts";
import type { Journal } from "../journal/journal.ts";
import { billedSpendOf, type Spend } from "../journal/summary.ts";
import { noUsage } from "../model/usage.ts";
import type { Budget } from "./execution.ts";

/** OpenAI refuses a lower limit. */
const MIN_USEFUL_TOKENS = 16;
/** Room for a long answer and its reasoning. A call waits its turn rather than take less. */
const MIN_SHARE_TOKENS = 16_384;

export interface Reservation {
  /** The most output tokens that the call may make, if there is a limit. */
  tokenCeiling?: number;
  /** The ceiling is all that the run has left, so a reply that reaches it ends the run. */
  isAll: boolean;
  /** Call it once the call's real cost is in the journal. */
  release(): void;
}

/** Shares a run's budget among model calls that run at once: each reserves its part before it starts. */
export class BudgetReservations {
  readonly #budget: Budget | undefined;
  readonly #journal: Journal;
  readonly #inFlight = new Map<Spend, Promise<void>>();
  #waiting = 0;

  constructor(budget: Budget | undefined, journal: Journal) {
    this.#budget = budget;
    this.#journal = journal;
  }

  /** Waits until the call can have a useful share. Throws if the budget is spent. */
  async reserve(call: Parameters<Budget>[1], signal: AbortSignal): Promise<Reservation> {
    const budget = this.#budget;
    if (!budget) return { isAll: false, release: () => {} };
    this.#waiting++;
    try {
      // Calls that start together are counted before the first one takes its share.
      await nextTick();
      for (;;) {
        const spent = billedSpendOf(this.#journal.entries);
        const free = budget([...spent, ...this.#inFlight.keys()], call);
        if (this.#inFlight.size === 0 || free >= MIN_SHARE_TOKENS) return this.#take(call, free);
        await unlessAborted(signal, () => Promise.race(this.#inFlight.values()));
      }
    } finally {
      this.#waiting--;
    }
  }

  #take({ model, inputTokens }: Parameters<Budget>[1], free: number): Reservation {
    if (free < MIN_USEFUL_TOKENS) throw budgetReached();
    const share = Math.min(free, Math.max(Math.floor(free / this.#waiting), MIN_SHARE_TOKENS));
    const tokenCeiling = Number.isFinite(share) ? share : undefined;
    const isAll = share === free && this.#inFlight.size === 0;
    const spend = { model, usage: { ...noUsage, inputTokens, outputTokens: tokenCeiling ?? 0 } };
    let wake = (): void => {};
    this.#inFlight.set(spend, new Promise((resolve) => (wake = resolve)));
    const release = (): void => {
      this.#inFlight.delete(spend);
      wake();
    };
    return { tokenCeiling, isAll, release };
  }
}

export function budgetReached(): RunError {
  return new RunError(
    "budget_reached",
    "The run reached its max_credits before it finished. Run it again with a higher ceiling.",
  );
}
