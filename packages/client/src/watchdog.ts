export interface Watchdog {
  signal: AbortSignal;
  /** Starts the timer again. */
  restart(): void;
  /** Stops the timer until the next `restart`. */
  pause(): void;
  /** Also drops the connection, if it is still open. */
  close(): void;
}

/** Aborts one attempt when the caller does, or when the server has been silent for `ms`. */
export function watchdog(ms: number, caller: AbortSignal | undefined): Watchdog {
  const controller = new AbortController();
  let timer: ReturnType<typeof setTimeout> | undefined;
  const pause = (): void => clearTimeout(timer);
  const restart = (): void => {
    pause();
    timer = setTimeout(() => controller.abort(new Error(`silent for ${ms / 1000} s`)), ms);
  };
  const close = (): void => {
    pause();
    caller?.removeEventListener("abort", close);
    controller.abort();
  };
  caller?.addEventListener("abort", close);
  restart();
  return { signal: controller.signal, restart, pause, close };
}
