import { McpServerError } from "./errors.ts";

export interface ResponseLimits {
  bytes: number;
  /** JSON values and lines. The SDK builds an error for each invalid one, which takes much memory. */
  values: number;
}

export const OPERATOR_LIMITS: ResponseLimits = { bytes: 10 * 1024 * 1024, values: 1_000_000 };
export const PUBLIC_LIMITS: ResponseLimits = { bytes: 2 * 1024 * 1024, values: 50_000 };

const [QUOTE, BACKSLASH, COMMA, BRACKET, BRACE, LF, CR] = Buffer.from('"\\,[{\n\r');

/** The response, with a body that fails as soon as it passes the limits, before it is parsed. */
export function withLimits(response: Response, limits: ResponseLimits): Response {
  if (response.body === null) return response;
  const countValues = valueCounter();
  let bytes = 0;
  const meter = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, controller): void {
      bytes += chunk.length;
      if (bytes > limits.bytes || countValues(chunk) > limits.values) {
        throw new McpServerError("sent too large an answer");
      }
      controller.enqueue(chunk);
    },
  });
  const { status, headers } = response;
  return new Response(response.body.pipeThrough(meter), { status, headers });
}

/** Returns the running total. Punctuation inside a string is only text, and is not counted. */
function valueCounter(): (chunk: Uint8Array) => number {
  let values = 0;
  let state: "outside" | "string" | "escape" = "outside";
  return (chunk) => {
    for (const byte of chunk) {
      if (byte === LF || byte === CR) {
        // No JSON string spans lines, so a stray quote in an event stream hides nothing after it.
        state = "outside";
        values++;
      } else if (state === "escape") state = "string";
      else if (byte === QUOTE) state = state === "string" ? "outside" : "string";
      else if (state === "string") state = byte === BACKSLASH ? "escape" : "string";
      else if (byte === COMMA || byte === BRACKET || byte === BRACE) values++;
    }
    return values;
  };
}
