interface Dispatcher {
  dispatch(options: object, handler: unknown): boolean;
}

/** Where Node's `fetch` keeps its connection pool, or the proxy agent that the operator set. */
const GLOBAL_DISPATCHER = Symbol.for(
  `undici.globalDispatcher.${Number.parseInt(process.versions.undici ?? "", 10) >= 8 ? 2 : 1}`,
);

/**
 * Node's `fetch` gives up after five minutes of silence, and a model can reason for longer. This
 * turns that limit off for one request. The caller has its own timer.
 */
export const fetchWithoutTimeouts: typeof fetch = (url, init) => {
  const pool = (globalThis as Record<symbol, Dispatcher | undefined>)[GLOBAL_DISPATCHER];
  const dispatcher: Dispatcher | undefined = pool && {
    dispatch: (options, handler) =>
      pool.dispatch({ ...options, headersTimeout: 0, bodyTimeout: 0 }, handler),
  };
  return fetch(url, { ...init, dispatcher } as RequestInit);
};
