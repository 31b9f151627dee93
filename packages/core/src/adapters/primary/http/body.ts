import type { RawBody } from "../../../engine/agent.ts";
import { ApiError } from "../../../shared/api-error.ts";
import { decodeText } from "../../../shared/text/decode.ts";

/** Lambda takes 6 MB, and the gateway may add a third in base64. */
const MAX_BODY_BYTES = 4 * 1024 * 1024;
const MAX_DEPTH = 64;
const MAX_VALUES = 100_000;

export function mediaTypeOf(request: Request): string {
  return (request.headers.get("content-type") ?? "").split(";")[0]?.trim().toLowerCase() ?? "";
}

export async function readBody(request: Request): Promise<Omit<RawBody, "query">> {
  const { headers } = request;
  const encoding = headers.get("content-encoding")?.trim().toLowerCase();
  if (encoding && encoding !== "identity") {
    throw badBody("A compressed body is not supported. Send it without Content-Encoding.");
  }
  if (Number(headers.get("content-length")) > MAX_BODY_BYTES) throw tooLarge();
  const charset = /;\s*charset\s*=\s*"?([^\s";]+)/i.exec(headers.get("content-type") ?? "")?.[1];
  // Node's server holds a body to its declared length. One without must be counted as it comes.
  const bytes = headers.has("content-length")
    ? new Uint8Array(await request.arrayBuffer())
    : await readCounted(request);
  if (bytes.length > MAX_BODY_BYTES) throw tooLarge();
  return { bytes, charset };
}

async function readCounted(request: Request): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of request.body?.values({ preventCancel: true }) ?? []) {
    size += chunk.length;
    if (size > MAX_BODY_BYTES) throw tooLarge();
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

export async function readText(request: Request): Promise<string> {
  const { bytes, charset } = await readBody(request);
  return decodeText(bytes, charset);
}

/** Whatever the `Content-Type`, since `curl -d` calls everything a form. No body is `{}`. */
export async function readJson(request: Request): Promise<unknown> {
  const text = await readText(request);
  if (text.trim() === "") return {};
  checkShape(text);
  try {
    return JSON.parse(text);
  } catch (error) {
    throw badBody(`The body is not valid JSON: ${(error as Error).message}.`);
  }
}

/** Counted on the text, so that no parser or schema ever sees a value that is too deep or too wide. */
function checkShape(json: string): void {
  let depth = 0;
  let values = 0;
  let inString = false;
  for (let index = 0; index < json.length; index++) {
    const character = json[index];
    if (character === '"') inString = !inString;
    else if (inString) index += character === "\\" ? 1 : 0;
    else if (character === "]" || character === "}") depth--;
    else if (character === "[" || character === "{") depth++;
    else if (character === ",") values++;
    if (depth > MAX_DEPTH) throw badBody(`The body is nested more than ${MAX_DEPTH} levels deep.`);
    if (values >= MAX_VALUES) throw badBody("The body has more than 100,000 values.");
  }
}

export function badBody(message: string): ApiError {
  return new ApiError("invalid_request_error", message, { code: "invalid_body" });
}

function tooLarge(): ApiError {
  return new ApiError("request_too_large", "The body is over the limit of 4 MiB. Send less.");
}
