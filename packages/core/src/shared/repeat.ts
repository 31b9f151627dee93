/**
 * Calls `work`, which must not reject, with a pause of `ms` before each call. Gives a function that
 * stops it and waits for a call in progress.
 */
export function repeat(ms: number, work: () => Promise<void>): () => Promise<void> {
  let stopped = false;
  let running: Promise<void> | undefined;
  let timer = setTimeout(tick, ms);
  function tick(): void {
    running = work().then(() => {
      if (!stopped) timer = setTimeout(tick, ms);
    });
  }
  return async () => {
    stopped = true;
    clearTimeout(timer);
    await running;
  };
}
