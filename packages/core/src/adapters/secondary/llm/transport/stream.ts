import { createParser } from "eventsource-parser";
import type { ModelReply, Part } from "../../../../engine/model/model.ts";
import { ModelError } from "../../../../engine/model/model-error.ts";
import { parseJson } from "../../../../engine/model/model-json.ts";
import type { Usage } from "../../../../engine/model/usage.ts";
import { toModelError } from "./classify.ts";
import type { Endpoint } from "./endpoint.ts";
import { ProviderError, providerErrorOf } from "./provider-error.ts";
import { estimateCutOffUsage } from "./usage.ts";
import { silenceWatchdog } from "./watchdog.ts";

/** Builds a reply from one dialect's events. */
export interface StreamReader<Event> {
  /** Returns true for the last event. Throws a `ProviderError` for one that reports an error. */
  read(event: Event): boolean;
  /** What the model has written so far. */
  parts(): Part[];
  usage(): Usage | undefined;
  /**
   * `undefined` unless the events show that the reply is complete.
   *
   * @param closed The stream ended with its last event or with `[DONE]`, rather than by a cut.
   */
  reply(closed: boolean): ModelReply | undefined;
}

/** One streamed call. */
export interface Call<Event> {
  send(signal: AbortSignal): Promise<Response>;
  reader: StreamReader<Event>;
  /** The model's name. */
  model: string;
  /** The model is expected to reason before it writes. */
  reasons: boolean;
  outputLimit: number;
  /** An estimate, for a call that ends before the provider has reported its usage. */
  promptTokens(): number;
}

/** Reading on to the end of the body keeps the connection for the next call. */
const CLOSING_GRACE_MS = 250;
const MAX_EVENT_CHARS = 32 * 1024 * 1024;
const MAX_ERROR_CHARS = 8192;

/**
 * Makes one streamed attempt. The SDK sends it, but the events are read here: the SDKs' iterators
 * hide the pings that show a quiet model is alive, and drop the usage that comes with an error.
 *
 * Throws a `ProviderError` for a refusal that cost nothing, and otherwise a `ModelError`.
 */
export async function streamReply<Event>(
  endpoint: Endpoint,
  signal: AbortSignal,
  call: Call<Event>,
): Promise<ModelReply> {
  const { reader } = call;
  let acceptedAt: number | undefined;
  let closed = false;
  let problem: unknown;
  const isReasoning = (): boolean => {
    const last = reader.parts().at(-1);
    if (last) return last.type === "reasoning" || last.type === "hosted";
    return acceptedAt !== undefined && call.reasons;
  };
  const watchdog = silenceWatchdog(endpoint, isReasoning);
  signal.addEventListener("abort", watchdog.abort);
  try {
    signal.throwIfAborted();
    const response = await call.send(watchdog.signal);
    if (response.headers.get("content-type")?.includes("event-stream")) acceptedAt = Date.now();
    watchdog.restart();
    await readEvents(response, watchdog.signal, reader, (finished) => {
      if (!closed) watchdog.restart(finished ? CLOSING_GRACE_MS : undefined);
      closed = finished;
    });
  } catch (error) {
    problem = error;
  } finally {
    watchdog.stop();
    signal.removeEventListener("abort", watchdog.abort);
  }

  const reported = reader.usage();
  const refusal = signal.aborted ? undefined : providerErrorOf(problem);
  // A complete reply is kept if the connection broke after it, but not if an error event followed.
  const reply = signal.aborted || refusal ? undefined : reader.reply(closed);
  if (reply) return reported ? { ...reply, usage: reported } : reply;

  const parts = reader.parts();
  const began = reported !== undefined || parts.length > 0;
  if (refusal && !began) throw refusal;
  const reasoningMs = acceptedAt !== undefined && isReasoning() ? Date.now() - acceptedAt : 0;
  const usage =
    began || acceptedAt !== undefined
      ? estimateCutOffUsage(reported, parts, reasoningMs, call)
      : undefined;
  const transient = (message: string): ModelError =>
    new ModelError("transient", message, { usage });
  const { provider } = endpoint;
  if (signal.aborted) throw transient(`The call to ${provider} was cancelled.`);
  if (watchdog.signal.aborted && !closed) {
    throw transient(
      `The provider ${provider} timed out: nothing came for ${watchdog.seconds()} s.`,
    );
  }
  if (problem) throw toModelError(problem, endpoint, { usage });
  throw transient(`The stream from ${provider} ended before its final event.`);
}

async function readEvents<Event>(
  response: Response,
  signal: AbortSignal,
  reader: StreamReader<Event>,
  onProgress: (finished: boolean) => void,
): Promise<void> {
  const body = response.body?.getReader();
  if (!body) return;
  let started = false;
  let finished = false;
  let opening = "";
  const parser = createParser({
    maxBufferSize: MAX_EVENT_CHARS,
    onEvent: ({ event, data }) => {
      if (finished || data === "") return;
      started = true;
      if (data.startsWith("[DONE]")) finished = true;
      else if (data.startsWith("{")) finished = reader.read(parseEvent(data) as Event);
      if (event === "error") throw new ProviderError(parseJson(data) ?? data);
    },
  });
  // An injected `fetch` may ignore its signal, so the body is also cancelled by hand.
  const cancel = (): void => void body.cancel().catch(() => {});
  signal.addEventListener("abort", cancel);
  try {
    const decoder = new TextDecoder();
    while (!signal.aborted) {
      const { done, value } = await body.read();
      // Some servers leave out the blank line after their last event.
      const text = done ? "\n\n" : decoder.decode(value, { stream: true });
      parser.feed(text);
      onProgress(finished);
      if (done) break;
      if (!started && opening.length < MAX_ERROR_CHARS) opening += text;
    }
  } finally {
    cancel();
  }
  if (!started && /^\s*[[{<]/.test(opening)) throw notAStream(opening);
}

function parseEvent(data: string): unknown {
  const event = parseJson(data);
  if (event === undefined) throw new Error("an event was not valid JSON");
  return event;
}

/** Gateways may send an error with a 200, and a wrong base URL often gives a web page. */
function notAStream(text: string): Error {
  if (text.includes('"error"')) return new ProviderError(parseJson(text) ?? text);
  return new Error("the answer was not an event stream; check the base URL");
}
