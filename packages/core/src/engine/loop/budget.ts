import { setImmediate as nextTick } from "node:timers/promises";
import { unlessAborted } from "../../shared/abort.ts";
import { RunError } from "../../shared/errors.ts";
import type { Journal } from "../journal/journal.ts";
import { type Spend, spendOf } from "../journal/summary.ts";
import type { Usage } from "../model/usage.ts";
import type { Budget, PlannedCall } from "./execution.ts";

/** OpenAI refuses a lower limit. */
const MIN_USEFUL_TOKENS = 16;
/** Room for a long answer and its reasoning. A call waits its turn rather than take less. */
const MIN_SHARE_TOKENS = 16_384;
/** What the results of one hosted search are assumed to add to the prompt. No request can cap it. */
export const TOKENS_PER_SEARCH = 10_000;

export interface Reservation {
  /** The most output tokens that the call may make, if there is a limit. */
  tokenCeiling?: number;
  /** The most hosted searches that the call may make, if they count against the budget. */
  searches?: number;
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
  async reserve(wanted: PlannedCall, signal: AbortSignal): Promise<Reservation> {
    const budget = this.#budget;
    if (!budget) return { isAll: false, release: () => {} };
    this.#waiting++;
    try {
      // Calls that start together are counted before the first one takes its share.
      await nextTick();
      for (;;) {
        const spent = [...spendOf(this.#journal.entries), ...this.#inFlight.keys()];
        const searches = affordableSearches(budget, spent, wanted);
        const call = { ...wanted, searches };
        const free = budget(spent, call);
        const enough = Math.min(
          MIN_SHARE_TOKENS,
          Math.max(call.maxOutputTokens ?? Infinity, MIN_USEFUL_TOKENS),
        );
        if (this.#inFlight.size === 0 || free >= enough) return this.#take(call, free);
        await unlessAborted(signal, () => Promise.race(this.#inFlight.values()));
      }
    } finally {
      this.#waiting--;
    }
  }

  #take(call: PlannedCall, free: number): Reservation {
    if (free < MIN_USEFUL_TOKENS) throw budgetReached();
    const share = Math.min(free, Math.max(Math.floor(free / this.#waiting), MIN_SHARE_TOKENS));
    const tokenCeiling = Number.isFinite(share) ? share : undefined;
    const isAll = share === free && this.#inFlight.size === 0;
    const spend = {
      model: call.model,
      usage: {
        ...dearestUsage(call),
        outputTokens: Math.min(tokenCeiling ?? 0, call.maxOutputTokens ?? Infinity),
      },
    };
    let wake = (): void => {};
    this.#inFlight.set(spend, new Promise((resolve) => (wake = resolve)));
    const release = (): void => {
      this.#inFlight.delete(spend);
      wake();
    };
    return { tokenCeiling, searches: call.searches, isAll, release };
  }
}

/** As many of the wanted searches as leave room for an answer, and at least one. */
function affordableSearches(budget: Budget, spent: Spend[], call: PlannedCall): number | undefined {
  if (!call.searches) return undefined;
  const freeWith = (searches: number): number => budget(spent, { ...call, searches });
  const afterOne = freeWith(1);
  // This budget does not plan for searches.
  if (afterOne === freeWith(0) && Number.isFinite(afterOne)) return undefined;
  const room = Math.min(MIN_SHARE_TOKENS, afterOne);
  let searches = 1;
  while (searches < call.searches && freeWith(searches + 1) >= room) searches++;
  return searches;
}

/**
 * The most that a call is expected to use before it writes anything. All new input is written to the
 * cache, and after each search the model reads again what came before.
 */
export function dearestUsage({ inputTokens, cachedTokens = 0, searches = 0 }: PlannedCall): Usage {
  const reread = searches * inputTokens + (TOKENS_PER_SEARCH * searches * (searches - 1)) / 2;
  const cacheReadTokens = cachedTokens + reread;
  const cacheWriteTokens = inputTokens - cachedTokens + searches * TOKENS_PER_SEARCH;
  return {
    inputTokens: cacheReadTokens + cacheWriteTokens,
    outputTokens: 0,
    cacheReadTokens,
    cacheWriteTokens,
    searches,
  };
}

export function budgetReached(): RunError {
  return new RunError(
    "budget_reached",
    "The run reached its spending limit before it finished. Ask for less, or raise max_credits if the agent is metered.",
  );
}
