import type { Delta } from "@faregate/metadata";
import { createParser, type EventSourceMessage } from "eventsource-parser";
import { ApiError, ConnectionError } from "./errors.ts";
import { pauseAfter, sleep } from "./retry.ts";
import type { CallOptions, Transport } from "./transport.ts";
import { watchdog } from "./watchdog.ts";

/** Options for streaming a run or a session. */
export interface StreamOptions extends CallOptions {
  /** Resumes after the event with this `id`. */
  lastEventId?: string;
  /** A stream token, in place of the API key. */
  token?: string;
}

/** Server-sent events, each delivered once and in order. Read it with `for await`. */
export type Stream<Event> = AsyncGenerator<Event & { id: string }, void, undefined>;

/**
 * Returns the assistant's message so far, after one more `delta` event. Use it instead of
 * appending: a retried model call can replace text that was already sent.
 *
 * @example
 * if (event === "delta") text = applyDelta(text, data);
 */
export function applyDelta(text: string, delta: Delta): string {
  return (delta.reset ? "" : text.slice(0, delta.offset)) + delta.text;
}

/** Every event once and in order, up to `done`, over as many connections as that takes. */
export async function* stream<Event>(
  transport: Transport,
  path: string,
  { signal, token, lastEventId }: StreamOptions = {},
): Stream<Event> {
  let last = lastEventId;
  let retries = 0;
  while (true) {
    signal?.throwIfAborted();
    const headers = last ? { "last-event-id": last } : undefined;
    const [url, init] = transport.prepare({ method: "GET", path, query: { token }, headers });
    let pause: number | undefined = Math.min(transport.policy.retryDelayMs, RESUME_MS);
    try {
      for await (const message of connection(transport, url, init, signal)) {
        signal?.throwIfAborted();
        if (message === "ended") return;
        if (typeof message === "number") {
          pause = message;
          continue;
        }
        retries = 0;
        if (message === "heartbeat") continue;
        const { id = "", event, data } = message;
        last = id || last;
        yield { ...({ event, data: JSON.parse(data) } as Event), id };
        if (event === "done") return;
      }
    } catch (error) {
      signal?.throwIfAborted();
      pause = pauseAfter(error, retries++, true, transport.policy);
      if (pause === undefined) throw error;
    }
    await sleep(pause, signal);
  }
}

/** The pause before reconnecting after a normal end, unless the server has named one. */
const RESUME_MS = 100;

/**
 * `ended` stands for a 204, which the server sends to a client that has already had `done`. A number
 * is the server's `retry`: the milliseconds to pause before reconnecting.
 */
type Message = EventSourceMessage | "heartbeat" | "ended" | number;

async function* connection(
  transport: Transport,
  url: string,
  init: RequestInit,
  signal: AbortSignal | undefined,
): AsyncGenerator<Message, void> {
  const watch = watchdog(transport.timeoutMs, signal);
  try {
    const response = await transport.open(url, { ...init, signal: watch.signal });
    if (response.status === 204) return yield "ended";
    const isStream = response.headers.get("content-type")?.startsWith("text/event-stream");
    if (!isStream || !response.body) throw new ApiError(response);

    const messages: Message[] = [];
    const parser = createParser({
      onEvent: (message) => messages.push(message),
      onRetry: (ms) => messages.push(ms),
      onComment: () => messages.push("heartbeat"),
    });
    // Safari cannot iterate a ReadableStream.
    const reader = response.body.getReader();
    const decoder = new TextDecoder();
    let hasMessages = false;
    while (true) {
      watch.restart();
      const { done, value } = await transport.connected(() => reader.read());
      // Time that the consumer spends on an event must not count as the server's silence.
      watch.pause();
      if (done) break;
      parser.feed(decoder.decode(value, { stream: true }));
      hasMessages ||= messages.some((message) => typeof message !== "number");
      yield* messages.splice(0);
    }
    // A healthy connection sends at least a heartbeat. An empty one counts as a failed attempt,
    // or it would be retried for ever.
    if (!hasMessages)
      throw new ConnectionError(transport.base.origin, new Error("the stream was empty"));
  } finally {
    watch.close();
  }
}
