import type { Waiting } from "@faregate/metadata";
import { backoffMs } from "../../engine/model/backoff.ts";
import type { Config } from "../config.ts";
import { type ProviderWait, parkedUntil, type Run } from "./run.ts";

/**
 * When a run should try a busy provider again, or `undefined` if it has waited long enough. The
 * backoff comes on top of the provider's own figure, which is the same for every run that it refused.
 */
export function nextTryAt(
  wait: ProviderWait | undefined,
  retryAfterMs: number,
  now: number,
  policy: Config["retry"],
): number | undefined {
  const { since, parks } = wait ?? { since: now, parks: 0 };
  const deadline = since + policy.maxWaitMs;
  const earliest = now + retryAfterMs;
  if (earliest >= deadline) return undefined;
  return Math.ceil(Math.min(earliest + backoffMs(policy, parks + 1), deadline));
}

/** Why the run waits, as its caller sees it. */
export function waitingOf(run: Run): Waiting | undefined {
  const until = parkedUntil(run);
  return until === undefined
    ? undefined
    : { reason: "provider_busy", until: new Date(until).toISOString() };
}
