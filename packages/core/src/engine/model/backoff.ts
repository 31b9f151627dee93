export interface RetryPolicy {
  /** Tries per model, the first included. */
  attempts: number;
  /** Doubles with each try, with jitter. */
  baseDelayMs: number;
  /** The longest backoff, and the longest that a worker sleeps for a provider's `Retry-After`. */
  maxDelayMs: number;
}

/** The pause after this many earlier failures. It is random, so that runs do not all return at once. */
export function backoffMs({ baseDelayMs, maxDelayMs }: RetryPolicy, failures: number): number {
  return Math.min(baseDelayMs * 2 ** failures, maxDelayMs) * (0.5 + Math.random() / 2);
}
