import { gunzipSync, gzipSync } from "node:zlib";
import { parseJson } from "../model/model-json.ts";
import type { ResponseHead } from "../model/model-proxy.ts";

/** An HTTP response, as the journal keeps it. */
export interface StoredResponse extends ResponseHead {
  /** Gzipped, in base64. An event stream is mostly repetition. */
  body: string;
  /** The connection broke after this much. */
  cut?: true;
}

export function storeResponse(
  { body, ...head }: ResponseHead & { body: Uint8Array },
  isCut: boolean,
): StoredResponse {
  return { ...head, body: gzipSync(body).toString("base64"), ...(isCut && { cut: true }) };
}

/** What a response says: its JSON, or the pieces of text of its events, joined. */
export function contentOfResponse({ body }: StoredResponse): unknown {
  const text = gunzipSync(Buffer.from(body, "base64")).toString();
  const pieces = text.matchAll(
    /"(?:text|delta|content|partial_json|arguments)": ?("(?:[^"\\]|\\.)*")/g,
  );
  return [
    parseJson(text) ?? (text.includes("data:") ? null : text),
    [...pieces].map(([, json = ""]) => parseJson(json)).join(""),
  ];
}

/** Responses with these statuses may have no body. */
const BODILESS = [204, 205, 304];

/**
 * Hands a response to the code that asked for it. Text may be passed on as it arrives. The rest comes
 * from the stored response, so the code acts on nothing that a crash could take back.
 */
export class ResponseRelay {
  readonly response: Promise<Response>;
  readonly #request: Request;
  #resolve: (response: Response) => void = () => {};
  #reject: (error: unknown) => void = () => {};
  #body: ReadableStreamDefaultController<Uint8Array> | undefined;
  #passedBytes = 0;
  /** Called when the code has read all that was passed. An error waits for that, as on a socket. */
  #onDrained: (() => void) | undefined;
  #isCancelled = false;

  constructor(request: Request) {
    this.#request = request;
    this.response = new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
  }

  /** Whether the code has been given any of the response. */
  get hasBegun(): boolean {
    return this.#body !== undefined;
  }

  readonly pass = ({ status, headers }: ResponseHead, bytes: Uint8Array): void => {
    if (!this.#body) {
      const stream = new ReadableStream<Uint8Array>({
        start: (controller): void => {
          this.#body = controller;
        },
        pull: () => this.#onDrained?.(),
        cancel: (): void => {
          this.#isCancelled = true;
        },
      });
      const response = new Response(BODILESS.includes(status) ? null : stream, { status, headers });
      this.#resolve(Object.defineProperty(response, "url", { value: this.#request.url }));
    }
    this.#passedBytes += bytes.length;
    if (!this.#isCancelled && bytes.length > 0) this.#body?.enqueue(bytes);
  };

  readonly finish = (stored: StoredResponse): void => {
    this.pass(stored, gunzipSync(Buffer.from(stored.body, "base64")).subarray(this.#passedBytes));
    if (stored.cut) this.fail(this.#request.signal.reason ?? new TypeError("terminated"));
    else if (!this.#isCancelled) this.#body?.close();
  };

  readonly fail = (error: unknown): void => {
    const body = this.#body;
    if (!body) this.#reject(error);
    else if (Number(body.desiredSize) > 0) body.error(error);
    else this.#onDrained = (): void => body.error(error);
  };
}
