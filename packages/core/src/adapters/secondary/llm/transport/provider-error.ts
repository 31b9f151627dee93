import { listOf } from "../../../../engine/model/json-schema.ts";
import { isRecord } from "../../../../shared/json.ts";

/** An error that the provider itself reported, as a response or inside a stream. */
export class ProviderError extends Error {
  /** The HTTP status, or the one that an error inside a stream claims. */
  readonly status: number | undefined;
  /** Its type, code and parameter, joined. */
  readonly codes: string;
  /** The codes and the start of the message, to match patterns against. */
  readonly text: string;
  /** The start of the whole body as JSON, for details that each provider puts elsewhere. */
  readonly body: string;
  /** It came within a 200 response. */
  readonly inStream: boolean;
  readonly headers: Headers | undefined;

  constructor(body: unknown, response?: { status: number; headers?: Headers }) {
    const error = errorIn(body);
    super(messageOf(error));
    const detail = isRecord(error.details) ? error.details.error_code : undefined;
    const codes = [error.type, error.code, error.status, error.param, detail];
    const claimed = [error.status_code, error.code].map(Number).find((n) => n >= 400 && n < 600);
    this.status = response?.status ?? claimed;
    this.codes = codes.filter((code) => typeof code === "string").join(" ");
    this.text = `${this.codes} ${this.message.slice(0, 2000)}`;
    this.body = JSON.stringify(body ?? "").slice(0, 8192);
    this.inStream = !response;
    this.headers = response?.headers;
  }
}

/** What the SDKs put around a body that is not JSON. The path is part of the operator's URL. */
const SDK_WRAPPING = /^\d+ (status code \(no body\))?| \((request_id: \S+, )?path: \S+\)$/g;

/** Both SDKs throw errors of this shape for an HTTP status. `undefined` for any other error. */
export function providerErrorOf(error: unknown): ProviderError | undefined {
  if (error instanceof ProviderError) return error;
  if (!isRecord(error) || typeof error.status !== "number") return undefined;
  const body = error.error ?? String(error.message).replace(SDK_WRAPPING, "");
  return new ProviderError(body, { status: error.status, headers: error.headers as Headers });
}

/** Most nest it under `error`, Gemini puts that in a list, and some servers send a bare string. */
function errorIn(body: unknown): Record<string, unknown> {
  const outer = Array.isArray(body) ? body[0] : body;
  if (!isRecord(outer)) return { message: outer };
  if (isRecord(outer.error)) return outer.error;
  return { ...outer, message: outer.message ?? outer.error ?? outer.detail };
}

function messageOf({ message, metadata }: Record<string, unknown>): string {
  // OpenRouter says only "Provider returned error", and keeps the reason here.
  const upstream = isRecord(metadata) && typeof metadata.raw === "string" ? ` ${metadata.raw}` : "";
  if (typeof message === "string")
    return message.replace(/^\s*<(!doctype|html).*/is, "") + upstream;
  // Servers built on FastAPI list their issues, each with a copy of the input.
  const issues = listOf(isRecord(message) ? message.detail : message).filter(isRecord);
  if (issues.length === 0) return message ? JSON.stringify(message) : "";
  return issues.map(({ loc, msg }) => `${listOf(loc).join(".")}: ${msg}`).join("; ");
}
