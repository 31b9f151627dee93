import type { Delta } from "@faregate/metadata";
import { createParser, type EventSourceMessage } from "eventsource-parser";
import { ApiError, ConnectionError } from "./errors.ts";
import { pauseAfter, sleep } from "./retry.ts";
import type { CallOptions, Transport } from "./transport.ts";
import { watchdog } from "./watchdog.ts";

export interface StreamOptions extends CallOptions {
  /** The `id` of the last event that you have. */
  lastEventId?: string;
  /** A stream token, in place of the API key. */
  token?: string;
}

export type Stream<Event> = AsyncGenerator<Event & { id: string }, void, undefined>;

/** The text of the assistant's message so far, after one more `delta` event. */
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
        if (message === "over") return;
        retries = 0;
        if (message === "alive") continue;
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

/** The server ends every connection after a while, and that is no failure. */
const RESUME_MS = 100;

/** `alive` is a heartbeat. `over` answers a client that has had `done` already. */
type Message = EventSourceMessage | "alive" | "over";

async function* connection(
  transport: Transport,
  url: string,
  init: RequestInit,
  signal: AbortSignal | undefined,
): AsyncGenerator<Message, void> {
  const watch = watchdog(transport.timeoutMs, signal);
  try {
    const response = await transport.open(url, { ...init, signal: watch.signal });
    if (response.status === 204) return yield "over";
    const isStream = response.headers.get("content-type")?.startsWith("text/event-stream");
    if (!isStream || !response.body) throw new ApiError(response);

    const messages: Message[] = [];
    const parser = createParser({
      onEvent: (message) => messages.push(message),
      onComment: () => messages.push("alive"),
    });
    // Safari cannot iterate a ReadableStream.
    const reader = response.body.getReader();
    const decoder = new TextDecoder();
    let heard = false;
    while (true) {
      watch.feed();
      const { done, value } = await transport.connected(() => reader.read());
      // A slow consumer is not a silent server.
      watch.rest();
      if (done) break;
      parser.feed(decoder.decode(value, { stream: true }));
      heard ||= messages.length > 0;
      yield* messages.splice(0);
    }
    // A healthy connection has a heartbeat at least. Without this, a broken one is tried for ever.
    if (!heard) throw new ConnectionError(transport.base.origin, new Error("the stream was empty"));
  } finally {
    watch.close();
  }
}
