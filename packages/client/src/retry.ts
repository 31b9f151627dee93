import { ApiError, ConnectionError } from "./errors.ts";

export interface RetryPolicy {
  /** Further attempts after the first. */
  maxRetries: number;
  /** The first pause. Each one after it is twice as long. */
  retryDelayMs: number;
}

const MAX_BACKOFF_MS = 8000;
/** A longer `Retry-After` is not waited for: the error is thrown, and the caller decides. */
const MAX_RETRY_AFTER_SECONDS = 60;

/** Whether the server may have acted on the request. */
export function isUncertain(error: unknown): boolean {
  return error instanceof ConnectionError || (error instanceof ApiError && error.status >= 500);
}

/** How long to pause before trying again, or `undefined` to give up. */
export function pauseAfter(
  error: unknown,
  retries: number,
  repeatable: boolean,
  { maxRetries, retryDelayMs }: RetryPolicy,
): number | undefined {
  const answer = error instanceof ApiError ? error : undefined;
  const isThrottled = answer?.status === 429 || answer?.code === "idempotency_key_in_use";
  if (retries >= maxRetries || !(isThrottled || (repeatable && isUncertain(error))))
    return undefined;
  const asked = answer?.retryAfterSeconds ?? 0;
  if (asked > MAX_RETRY_AFTER_SECONDS) return undefined;
  // Jitter on top of Retry-After too, or clients that were throttled together retry together.
  const backoff = Math.min(MAX_BACKOFF_MS, retryDelayMs * 2 ** retries);
  return asked * 1000 + backoff * (0.5 + Math.random() / 2);
}

export function sleep(ms: number, signal: AbortSignal | undefined): Promise<void> {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const abort = (): void => {
      clearTimeout(timer);
      reject(signal?.reason);
    };
    const timer = setTimeout(() => {
      signal?.removeEventListener("abort", abort);
      resolve();
    }, ms);
    signal?.addEventListener("abort", abort, { once: true });
  });
}
