import { setTimeout as sleep } from "node:timers/promises";
import {
  type FetchLike,
  type JSONRPCMessage,
  type RequestId,
  StreamableHTTPClientTransport,
  type Transport,
  type TransportSendOptions,
} from "@modelcontextprotocol/client";
import type { HttpEndpoint } from "../../../engine/mcp/port.ts";
import type { PublicFetch } from "../../../ports/public-fetch.ts";
import { STREAM_ENDED } from "./errors.ts";
import { OPERATOR_LIMITS, PUBLIC_LIMITS, withLimits } from "./response-limits.ts";

const CLOSE_TIMEOUT_MS = 2_000;
const MIN_RESUME_DELAY_MS = 250;
const MAX_RESUME_DELAY_MS = 5_000;
const MAX_OPEN_REPLIES = 8;

/**
 * The SDK's transport, with each request tied to its stream. By itself it leaves a request waiting
 * when the stream dies, and leaves the stream open when the request is cancelled.
 */
export function httpTransport(endpoint: HttpEndpoint, publicFetch: PublicFetch): Transport {
  const inner = new StreamableHTTPClientTransport(new URL(endpoint.url), {
    requestInit: { headers: endpoint.headers },
    fetch: fetchFor(endpoint, publicFetch),
    reconnectionScheduler: scheduleResume,
  });
  const waiting = new Map<RequestId, AbortController>();
  let openReplies = 0;
  let closing: Promise<void> | undefined;

  async function sendRequest(
    message: JSONRPCMessage,
    id: RequestId,
    options: TransportSendOptions | undefined,
  ): Promise<void> {
    const stream = new AbortController();
    waiting.set(id, stream);
    options?.requestSignal?.addEventListener("abort", () => abandon(id), { once: true });
    const onRequestStreamEnd = (): void => {
      if (!waiting.delete(id)) return;
      const error = { code: STREAM_ENDED, message: "The stream ended with no answer." };
      transport.onmessage?.({ jsonrpc: "2.0", id, error });
    };
    try {
      await inner.send(message, { ...options, requestSignal: stream.signal, onRequestStreamEnd });
    } catch (error) {
      waiting.delete(id);
      throw error;
    }
  }

  /** Each reply to the server costs an HTTP request, so replies to a flood of pings are dropped. */
  async function sendReply(message: JSONRPCMessage): Promise<void> {
    if (openReplies >= MAX_OPEN_REPLIES) return;
    openReplies++;
    await inner.send(message).finally(() => openReplies--);
  }

  function abandon(id: RequestId): void {
    waiting.get(id)?.abort();
    waiting.delete(id);
  }

  async function close(): Promise<void> {
    const timeout = sleep(CLOSE_TIMEOUT_MS, undefined, { ref: false });
    await Promise.race([inner.terminateSession().catch(() => {}), timeout]);
    await inner.close();
  }

  const transport: Transport = {
    hasPerRequestStream: true,
    get sessionId(): string | undefined {
      return inner.sessionId;
    },
    setProtocolVersion: (version) => inner.setProtocolVersion(version),
    start: () => inner.start(),
    send(message, options): Promise<void> {
      if (!("method" in message)) return sendReply(message);
      if ("id" in message) return sendRequest(message, message.id, options);
      if (message.method === "notifications/cancelled") {
        abandon(message.params?.requestId as RequestId);
      }
      return inner.send(message, options);
    },
    close: () => (closing ??= close()),
  };
  inner.onclose = () => transport.onclose?.();
  inner.onmessage = (message) => {
    if (!("method" in message) && message.id !== undefined) waiting.delete(message.id);
    transport.onmessage?.(message);
  };
  return transport;
}

function fetchFor({ type }: HttpEndpoint, publicFetch: PublicFetch): FetchLike {
  return async (url, init) => {
    // The SDK opens a GET stream for notifications, which we do not use. A 405 tells it not to.
    const isNotificationStream =
      init?.method === "GET" && !new Headers(init.headers).has("last-event-id");
    if (isNotificationStream) return new Response(null, { status: 405 });
    return type === "public"
      ? withLimits(await publicFetch(url, init), PUBLIC_LIMITS)
      : withLimits(await fetch(url, init), OPERATOR_LIMITS);
  };
}

/** The server chooses the delay before a reconnect. It is clamped, since zero would be a busy loop. */
function scheduleResume(resume: () => void, delayMs: number): () => void {
  const clamped = Math.min(Math.max(delayMs, MIN_RESUME_DELAY_MS), MAX_RESUME_DELAY_MS);
  const timer = setTimeout(resume, clamped);
  return () => clearTimeout(timer);
}
