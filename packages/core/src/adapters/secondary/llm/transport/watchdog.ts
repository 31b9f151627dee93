import type { Endpoint } from "./endpoint.ts";

interface Watchdog {
  signal: AbortSignal;
  abort(): void;
  /** Starts the wait again: for the endpoint's timeout, or for exactly `ms`. */
  restart(ms?: number): void;
  stop(): void;
  /** The length of the silence that ended the call. */
  seconds(): number;
}

/** Aborts its signal after a silence. A model that is reasoning is given longer. */
export function silenceWatchdog(endpoint: Endpoint, isReasoning: () => boolean): Watchdog {
  const { timeoutMs, reasoningTimeoutMs } = endpoint;
  const controller = new AbortController();
  const abort = (): void => controller.abort();
  let allowedMs = timeoutMs;
  const onSilence = (): void => {
    allowedMs = isReasoning() ? reasoningTimeoutMs : timeoutMs;
    if (allowedMs > timeoutMs) timer = setTimeout(abort, allowedMs - timeoutMs);
    else abort();
  };
  let timer = setTimeout(onSilence, timeoutMs);
  return {
    signal: controller.signal,
    abort,
    restart(ms): void {
      clearTimeout(timer);
      timer = ms === undefined ? setTimeout(onSilence, timeoutMs) : setTimeout(abort, ms);
    },
    stop: () => clearTimeout(timer),
    seconds: () => allowedMs / 1000,
  };
}
