import type { IncomingMessage } from "node:http";
import type { LookupFunction } from "node:net";

export interface OutgoingRequest {
  url: URL;
  method: string;
  headers: Headers;
  body: Uint8Array | undefined;
}

/** These frame or route the request, so a caller who set them could smuggle in a second request. */
const RESERVED_HEADERS = new Set([
  "accept-encoding",
  "connection",
  "content-length",
  "expect",
  "host",
  "transfer-encoding",
  "upgrade",
]);
const BODILESS_STATUSES = new Set([204, 205, 304]);

/**
 * One request on a socket of its own. The global `fetch` takes no `lookup`, and a shared agent
 * could reuse a socket, or go through a proxy, whose address was never checked.
 */
export async function sendRequest(
  { url, method, headers, body }: OutgoingRequest,
  lookup: LookupFunction,
  signal: AbortSignal | null | undefined,
): Promise<Response> {
  const { request } =
    url.protocol === "https:" ? await import("node:https") : await import("node:http");
  signal?.throwIfAborted();

  return new Promise((resolve, reject) => {
    const outgoing = request(url, {
      method,
      lookup,
      agent: false,
      headers: {
        "user-agent": "faregate",
        ...Object.fromEntries([...headers].filter(([name]) => !RESERVED_HEADERS.has(name))),
        // Nothing is decompressed, so a small reply cannot grow into a huge one.
        "accept-encoding": "identity",
        ...(body && { "content-length": body.length }),
      },
    });
    const abort = (): void => {
      reject(signal?.reason);
      outgoing.destroy();
    };
    signal?.addEventListener("abort", abort, { once: true });
    outgoing.on("error", reject);
    outgoing.on("close", () => {
      signal?.removeEventListener("abort", abort);
      // A 101 reply brings neither a response nor an error.
      reject(new Error("The server closed the connection without an answer."));
    });
    outgoing.on("response", (incoming) => {
      try {
        resolve(toResponse(incoming, signal));
      } catch (error) {
        // `Response` refuses some statuses and headers that the HTTP parser lets through.
        reject(error);
        outgoing.destroy();
      }
    });
    // `request` has already called the resolver, so an abort may have come before the listener.
    if (signal?.aborted) abort();
    else outgoing.end(body);
  });
}

function toResponse(incoming: IncomingMessage, signal: AbortSignal | null | undefined): Response {
  const status = incoming.statusCode ?? 0;
  const headers = Object.entries(incoming.headersDistinct).flatMap(([name, values = []]) =>
    values.map((value): [string, string] => [name, value]),
  );
  if (BODILESS_STATUSES.has(status)) {
    incoming.destroy();
    return new Response(null, { status, headers });
  }
  const chunks: AsyncIterator<Uint8Array> = incoming[Symbol.asyncIterator]();
  const body = new ReadableStream<Uint8Array>({
    async pull(controller): Promise<void> {
      const chunk = await chunks.next().finally(() => signal?.throwIfAborted());
      if (chunk.done) controller.close();
      else controller.enqueue(chunk.value);
    },
    cancel: () => void incoming.destroy(),
  });
  return new Response(body, { status, headers });
}
