import { createParser } from "eventsource-parser";
import { listOf } from "../../../../engine/model/json-schema.ts";
import { parseJson } from "../../../../engine/model/model-json.ts";
import type {
  ProxiedCall,
  ProxyResult,
  ResponseHead,
  SendOptions,
} from "../../../../engine/model/model-proxy.ts";
import { isRecord } from "../../../../shared/json.ts";
import type { ModelSettings } from "../settings.ts";
import { fetchWithoutTimeouts } from "../transport/fetch.ts";
import { createMeter, type Meter } from "./meter.ts";
import { type ModelCall, recognize } from "./recognize.ts";
import { limitFields, outputLimitOf, promptTokensOf, usageFields } from "./request-body.ts";

const MAX_BODY_BYTES = 64 * 1024 * 1024;
/** These describe bytes that `fetch` has decoded already, or must not be stored. */
const DROPPED_HEADERS = /^(content-(encoding|length)|transfer-encoding|set-cookie)$/;

/** Sends another library's request as it is. A model call also gets an output limit, and is metered. */
export function proxiedCall(
  settings: ModelSettings,
  request: Request,
  bytes: Uint8Array,
): ProxiedCall {
  const call = recognize(settings, request, parseJson(Buffer.from(bytes).toString()));
  if (!call) return { send: (options) => exchange(request, bytes, options) };
  return {
    metered: {
      model: `${call.endpoint.provider}:${call.name}`,
      inputTokens: promptTokensOf(call),
      maxOutputTokens: outputLimitOf(call).tokens,
    },
    send: (options) => sendModelCall(call, request, bytes, options),
  };
}

async function sendModelCall(
  call: ModelCall,
  request: Request,
  bytes: Uint8Array,
  options: SendOptions,
): Promise<ProxyResult> {
  const limit = limitFields(call, options.tokenCeiling);
  const isLimited = Object.keys(limit).length > 0;
  async function attempt(asksUsage?: object): Promise<ProxyResult> {
    const meter = createMeter(call, isLimited ? options.tokenCeiling : undefined);
    // An unchanged body keeps its bytes, in case the caller has signed them.
    const body =
      isLimited || asksUsage
        ? Buffer.from(JSON.stringify({ ...call.body, ...limit, ...asksUsage }))
        : bytes;
    const result = await exchange(request, body, options, {
      meter,
      hidesUsage: asksUsage !== undefined,
    });
    return { ...result, ...meter.result() };
  }

  const asksUsage = usageFields(call);
  const result = await attempt(asksUsage);
  // Some servers refuse the field. Their usage is estimated instead.
  const { status = 0, body = "" } = result.response ?? {};
  const isRefused = [400, 422].includes(status) && Buffer.from(body).includes("stream_options");
  return asksUsage && isRefused ? attempt() : result;
}

interface Metering {
  meter: Meter;
  /** The caller did not ask for the chunk that has only the usage, and may not expect one without choices. */
  hidesUsage: boolean;
}

async function exchange(
  request: Request,
  body: Uint8Array,
  { signal, onEarlyBytes }: SendOptions,
  metering?: Metering,
): Promise<ProxyResult> {
  const { url, method, redirect } = request;
  const headers = new Headers(request.headers);
  headers.delete("content-length");
  const chunks: Uint8Array[] = [];
  let head: ResponseHead | undefined;
  let error: unknown;
  try {
    const init = {
      method,
      headers,
      redirect,
      signal,
      body: body.length > 0 ? (body as BodyInit) : undefined,
    };
    const response = await fetchWithoutTimeouts(url, init);
    const kept = [...response.headers].filter(([name]) => !DROPPED_HEADERS.test(name));
    head = { status: response.status, headers: kept };
    const isStream = response.ok && response.headers.get("content-type")?.includes("event-stream");
    if (metering && isStream) {
      const early = onEarlyBytes.bind(undefined, head);
      await readEvents(response, chunks, metering, early);
    } else {
      for await (const chunk of bounded(response)) chunks.push(chunk);
      metering?.meter.readWhole(response, Buffer.concat(chunks).toString());
    }
  } catch (thrown) {
    error = thrown;
  }
  return { response: head && { ...head, body: Buffer.concat(chunks) }, error };
}

/** Adds each event to `chunks`, and passes them on early for as long as the model only writes text. */
async function readEvents(
  response: Response,
  chunks: Uint8Array[],
  { meter, hidesUsage }: Metering,
  onEarlyBytes: (bytes: Uint8Array) => void,
): Promise<void> {
  let passed = 0;
  const parser = createParser({
    onEvent({ event, data }): void {
      meter.readEvent(data);
      if (hidesUsage && isOnlyUsage(data)) return;
      const lines = `data: ${data.replaceAll("\n", "\ndata: ")}\n\n`;
      chunks.push(Buffer.from(event ? `event: ${event}\n${lines}` : lines));
    },
  });
  const decoder = new TextDecoder();
  meter.accept();
  for await (const bytes of bounded(response)) {
    parser.feed(decoder.decode(bytes, { stream: true }));
    if (passed === chunks.length || !meter.isWritingText()) continue;
    onEarlyBytes(Buffer.concat(chunks.slice(passed)));
    passed = chunks.length;
  }
  // Some servers leave out the blank line after their last event.
  parser.feed("\n\n");
}

function isOnlyUsage(data: string): boolean {
  const chunk = parseJson(data);
  return isRecord(chunk) && isRecord(chunk.usage) && listOf(chunk.choices).length === 0;
}

async function* bounded({ body }: Response): AsyncGenerator<Uint8Array> {
  let size = 0;
  for await (const chunk of body ?? []) {
    size += chunk.length;
    if (size > MAX_BODY_BYTES) throw new RangeError("The response is over the limit of 64 MiB.");
    yield chunk;
  }
}
