import { setMaxListeners } from "node:events";
import type { Context } from "aws-lambda";

export interface Deadline {
  endsAt: number;
  /** Aborts at `endsAt`, or when the work is over. */
  ending: AbortSignal;
}

/** Tells `work` to end `marginMs` before Lambda would kill it. */
export async function withDeadline<Result>(
  context: Pick<Context, "getRemainingTimeInMillis">,
  marginMs: number,
  work: (deadline: Deadline) => Promise<Result>,
): Promise<Result> {
  const leftMs = Math.max(context.getRemainingTimeInMillis() - marginMs, 0);
  const ending = new AbortController();
  setMaxListeners(0, ending.signal);
  const timer = setTimeout(() => ending.abort(), leftMs);
  try {
    return await work({ endsAt: Date.now() + leftMs, ending: ending.signal });
  } finally {
    // Whatever is left running would be frozen, and would thaw inside the next invocation.
    clearTimeout(timer);
    ending.abort();
  }
}
