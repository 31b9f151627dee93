import { createParser } from "eventsource-parser";
import type { ModelReply } from "../../../../engine/model/model.ts";
import { ModelError } from "../../../../engine/model/model-error.ts";
import { parseJson } from "../../../../engine/model/model-json.ts";
import type { Usage } from "../../../../engine/model/usage.ts";
import { toModelError } from "./classify.ts";
import type { Endpoint } from "./endpoint.ts";
import { ProviderError } from "./provider-error.ts";

/** Builds a reply from one dialect's events. */
export interface StreamReader<Event> {
  /** Returns true for the last event. Throws a `ProviderError` for one that reports an error. */
  read(event: Event): boolean;
  usage(): Usage | undefined;
  /** `undefined` until an event has said that the reply is complete. */
  reply(): ModelReply | undefined;
}

/** Reading on to the end of the body keeps the connection for the next call. */
const CLOSING_GRACE_MS = 250;
const MAX_EVENT_CHARS = 32 * 1024 * 1024;
const MAX_ERROR_CHARS = 8192;

/**
 * Makes one streamed attempt. The SDK sends it, but the events are read here: the SDKs' iterators
 * hide the pings that show a quiet model is alive, and drop the usage that comes with an error.
 */
export async function streamReply<Event>(
  endpoint: Endpoint,
  signal: AbortSignal,
  reader: StreamReader<Event>,
  open: (signal: AbortSignal) => Promise<Response>,
): Promise<ModelReply> {
  const { provider, timeoutMs } = endpoint;
  const call = new AbortController();
  const abort = (): void => call.abort();
  let timer = setTimeout(abort, timeoutMs);
  let closing = false;
  const onProgress = (finished: boolean): void => {
    if (closing) return;
    timer.refresh();
    if (!finished) return;
    closing = true;
    clearTimeout(timer);
    timer = setTimeout(abort, CLOSING_GRACE_MS);
  };

  signal.addEventListener("abort", abort);
  let problem: unknown;
  try {
    signal.throwIfAborted();
    const response = await open(call.signal);
    timer.refresh();
    await readEvents(response, call.signal, reader, onProgress);
  } catch (error) {
    problem = error;
  } finally {
    clearTimeout(timer);
    signal.removeEventListener("abort", abort);
  }

  const usage = reader.usage();
  const transient = (message: string): ModelError =>
    new ModelError("transient", message, { usage });
  if (signal.aborted) throw transient(`The call to ${provider} was cancelled.`);
  // A complete reply is kept if the connection broke after it, but not if an error event followed.
  const reply = problem instanceof ProviderError ? undefined : reader.reply();
  if (reply) return usage ? { ...reply, usage } : reply;
  if (call.signal.aborted) {
    throw transient(`The provider ${provider} timed out: nothing came for ${timeoutMs / 1000} s.`);
  }
  if (problem) throw toModelError(problem, endpoint, usage);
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
      if (done) break;
      if (!started && opening.length < MAX_ERROR_CHARS) opening += text;
      onProgress(finished);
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
