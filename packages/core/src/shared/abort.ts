import { setMaxListeners } from "node:events";

/** Awaits an author's code, but not past `signal`: it may ignore the signal, or never return. */
export async function unlessAborted<Value>(
  signal: AbortSignal,
  work: () => Value | Promise<Value>,
): Promise<Value> {
  signal.throwIfAborted();
  let stop = (): void => {};
  const aborted = new Promise<never>((_, reject) => {
    stop = (): void => reject(signal.reason);
    signal.addEventListener("abort", stop, { once: true });
  });
  try {
    return await Promise.race([(async () => work())(), aborted]);
  } finally {
    signal.removeEventListener("abort", stop);
  }
}

/**
 * Runs `work` with a controller that also aborts when any parent does. `AbortSignal.any` would do,
 * but on Node 20 it leaks on a long-lived parent.
 */
export async function withinSignals<Value>(
  parents: (AbortSignal | undefined)[],
  work: (controller: AbortController) => Promise<Value>,
): Promise<Value> {
  const controller = new AbortController();
  // Every call of a turn listens, and a model may make more calls than Node warns at.
  setMaxListeners(0, controller.signal);
  const follow = (): void => {
    const first = parents.find((parent) => parent?.aborted);
    if (first) controller.abort(first.reason);
  };
  follow();
  for (const parent of parents) parent?.addEventListener("abort", follow);
  try {
    return await work(controller);
  } finally {
    for (const parent of parents) parent?.removeEventListener("abort", follow);
  }
}
