import { ApiError, apiErrorOf, ConnectionError } from "./errors.ts";
import { isUncertain, pauseAfter, type RetryPolicy, sleep } from "./retry.ts";
import { watchdog } from "./watchdog.ts";

/** Options of `new Faregate()`. */
export interface ClientOptions {
  /** The API's address, with the stage's prefix if it has one: `https://api.example.com/dev`. */
  baseUrl: string;
  /** An account's key, or the admin key for `admin`. The catalog and the trial need none. */
  apiKey?: string;
  /** Replaces the global `fetch`, for a proxy or a test. */
  fetch?: typeof fetch;
  /** How many times a request is retried. Defaults to 5. */
  maxRetries?: number;
  /** The pause before the first retry, which then doubles up to 8 seconds. Defaults to 500. */
  retryDelayMs?: number;
  /** The time limit for one attempt, or for silence on a stream. Defaults to 60,000. */
  timeoutMs?: number;
}

/** Options that every method takes. */
export interface CallOptions {
  /** Aborts the request and its retries. A run that has started is not cancelled. */
  signal?: AbortSignal;
}

/** Options of a write that is sent with an `Idempotency-Key`. */
export interface KeyedOptions extends CallOptions {
  /**
   * Requests with the same key take effect once. Defaults to a random key; set your own to avoid
   * duplicates across restarts of your program.
   */
  idempotencyKey?: string;
}

export interface Call extends KeyedOptions {
  method: "GET" | "POST" | "PUT" | "PATCH" | "DELETE";
  /** Under the base URL. */
  path: string | URL;
  query?: object;
  json?: unknown;
  body?: Blob;
  headers?: Record<string, string>;
  /**
   * Why a write may be sent again when its answer was lost: it is `idempotent`, or `keyed` by
   * an Idempotency-Key. Reads and deletes are always retried, and other writes never.
   */
  repeat?: "idempotent" | "keyed";
  accept?: "text/csv";
}

/** Sends requests, and retries those that are safe to repeat. */
export class Transport {
  readonly base: URL;
  readonly policy: RetryPolicy;
  readonly timeoutMs: number;
  // Private at run time too, so that a logged client does not show the key.
  readonly #apiKey: string | undefined;
  readonly #fetch: typeof fetch | undefined;

  constructor(options: ClientOptions) {
    const { baseUrl, maxRetries = 5, retryDelayMs = 500, timeoutMs = 60_000 } = options;
    if (!/^https?:\/\/[^/]/i.test(baseUrl)) {
      throw new TypeError(`The base URL must start with https:// or http://, not "${baseUrl}".`);
    }
    this.base = new URL(baseUrl);
    this.policy = { maxRetries, retryDelayMs };
    this.timeoutMs = timeoutMs;
    this.#apiKey = options.apiKey?.trim();
    this.#fetch = options.fetch;
    // Otherwise fetch refuses the header, in an error that quotes the key.
    if (/[^ -~]/.test(this.#apiKey ?? "")) {
      throw new TypeError("The API key has a character that no key has. Copy it again.");
    }
  }

  get<Reply>(path: string | URL, query?: object, options?: CallOptions): Promise<Reply> {
    return this.send({ method: "GET", path, query, signal: options?.signal });
  }

  post<Reply>(
    path: string,
    json: unknown,
    options?: KeyedOptions,
    repeat?: Call["repeat"],
  ): Promise<Reply> {
    return this.send({ ...options, method: "POST", path, json, repeat });
  }

  patch<Reply>(
    path: string,
    json: unknown,
    options: KeyedOptions | undefined,
    repeat: Call["repeat"],
  ): Promise<Reply> {
    return this.send({ ...options, method: "PATCH", path, json, repeat });
  }

  delete(path: string, options?: CallOptions): Promise<void> {
    return this.send({ method: "DELETE", path, signal: options?.signal });
  }

  async send<Reply>(call: Call): Promise<Reply> {
    const { method, repeat, signal } = call;
    const key = repeat === "keyed" ? (call.idempotencyKey ?? randomKey()) : undefined;
    const repeatable = repeat !== undefined || method === "GET" || method === "DELETE";
    const [url, init] = this.prepare({ ...call, idempotencyKey: key });
    let mayHaveSucceeded = false;
    for (let retries = 0; ; retries++) {
      signal?.throwIfAborted();
      try {
        return await this.#attempt(url, init, call);
      } catch (error) {
        signal?.throwIfAborted();
        if (!(error instanceof ApiError || error instanceof ConnectionError)) throw error;
        const isGone = error instanceof ApiError && error.type === "not_found_error";
        if (method === "DELETE" && mayHaveSucceeded && isGone) return undefined as Reply;
        mayHaveSucceeded ||= isUncertain(error);
        error.idempotencyKey = key;
        const pause = pauseAfter(error, retries, repeatable, this.policy);
        if (pause === undefined) throw error;
        await sleep(pause, signal);
      }
    }
  }

  /** Builds the request once for all attempts, so that each sends the same bytes. */
  prepare({ method, path, query = {}, json, body, ...call }: Call): [string, RequestInit] {
    const { origin, pathname } = this.base;
    const url = new URL(path instanceof URL ? path : origin + pathname.replace(/\/+$/, "") + path);
    for (const [name, value] of Object.entries(query)) {
      if (value !== undefined && value !== null) url.searchParams.set(name, String(value));
    }
    const headers = new Headers(call.headers);
    if (this.#apiKey) headers.set("authorization", `Bearer ${this.#apiKey}`);
    if (json !== undefined) headers.set("content-type", "application/json");
    if (call.idempotencyKey !== undefined) headers.set("idempotency-key", call.idempotencyKey);
    // Following a redirect would turn a POST into a GET, and return a list in place of a run.
    return [url.href, { method, headers, body: body ?? JSON.stringify(json), redirect: "manual" }];
  }

  /** One request. Gives a successful answer with its body unread, or throws. */
  async open(url: string, init: RequestInit): Promise<Response> {
    // Not called as a method: a browser's fetch refuses any `this` but the window.
    const send = this.#fetch ?? fetch;
    const response = await this.connected(() => send(url, init));
    if (response.ok) return response;
    throw apiErrorOf(response, await this.connected(() => response.text()));
  }

  /** Runs network I/O, and turns its failure into a `ConnectionError`. */
  async connected<Result>(work: () => Promise<Result>): Promise<Result> {
    try {
      return await work();
    } catch (cause) {
      throw new ConnectionError(this.base.origin, cause);
    }
  }

  async #attempt<Reply>(url: string, init: RequestInit, { signal, accept }: Call): Promise<Reply> {
    const watch = watchdog(this.timeoutMs, signal);
    try {
      const response = await this.open(url, { ...init, signal: watch.signal });
      const text = await this.connected(() => response.text());
      if (response.status === 204) return undefined as Reply;
      const type = response.headers.get("content-type") ?? "";
      if (!type.startsWith(accept ?? "application/json")) throw new ApiError(response);
      // JSON that does not parse was cut short on its way.
      return accept ? (text as Reply) : await this.connected(async () => JSON.parse(text));
    } finally {
      watch.close();
    }
  }
}

/** `crypto.randomUUID` is missing on pages that are not served over https. */
function randomKey(): string {
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}
