export interface Watchdog {
  signal: AbortSignal;
  /** Starts the time again. */
  feed(): void;
  /** Stops the time until the next `feed`. */
  rest(): void;
  /** Also drops the connection, if it is still open. */
  close(): void;
}

/** Aborts one attempt when the caller does, or when the server has been silent for `ms`. */
export function watchdog(ms: number, caller: AbortSignal | undefined): Watchdog {
  const controller = new AbortController();
  let timer: ReturnType<typeof setTimeout> | undefined;
  const rest = (): void => clearTimeout(timer);
  const feed = (): void => {
    rest();
    timer = setTimeout(() => controller.abort(new Error(`silent for ${ms / 1000} s`)), ms);
  };
  const close = (): void => {
    rest();
    caller?.removeEventListener("abort", close);
    controller.abort();
  };
  caller?.addEventListener("abort", close);
  feed();
  return { signal: controller.signal, feed, rest, close };
}
