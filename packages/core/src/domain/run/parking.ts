import type { Waiting } from "@faregate/metadata";
import { backoffMs } from "../../engine/model/backoff.ts";
import type { Config } from "../config.ts";
import { parkedUntil, type Run } from "./run.ts";

/**
 * How long a run should pause before it tries a busy provider again, or `undefined` if it has waited
 * long enough. The backoff comes on top of the provider's own figure, which is the same for every
 * run that it refused.
 */
export function nextPauseMs(
  { waitedMs, pauses }: { waitedMs: number; pauses: number },
  retryAfterMs: number,
  policy: Config["retry"],
): number | undefined {
  const leftMs = policy.maxWaitMs - waitedMs;
  if (retryAfterMs >= leftMs) return undefined;
  return Math.ceil(Math.min(retryAfterMs + backoffMs(policy, pauses + 1), leftMs));
}

/** Why the run waits, as its caller sees it. */
export function waitingOf(run: Run): Waiting | undefined {
  const until = parkedUntil(run);
  return until === undefined
    ? undefined
    : { reason: "provider_busy", until: new Date(until).toISOString() };
}
