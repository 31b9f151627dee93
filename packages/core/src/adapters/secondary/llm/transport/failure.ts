import { isNode, listOf } from "../schema/node.ts";

/** An error that the provider itself reported, as a response or inside a stream. */
export class ProviderFailure extends Error {
  /** The HTTP status, or the one that an error inside a stream claims. */
  readonly status: number | undefined;
  /** Its type, code and parameter, joined. */
  readonly codes: string;
  readonly headers: Headers | undefined;

  constructor(body: unknown, response?: { status: number; headers?: Headers }) {
    const error = errorIn(body);
    super(messageOf(error));
    const detail = isNode(error.details) ? error.details.error_code : undefined;
    const codes = [error.type, error.code, error.status, error.param, detail];
    const claimed = [error.status_code, error.code].map(Number).find((n) => n >= 400 && n < 600);
    this.status = response?.status ?? claimed;
    this.codes = codes.filter((code) => typeof code === "string").join(" ");
    this.headers = response?.headers;
  }
}

/** What the SDKs put around a body that is not JSON. The path is part of the operator's URL. */
const SDK_WRAPPING = /^\d+ (status code \(no body\))?| \((request_id: \S+, )?path: \S+\)$/g;

/** Both SDKs throw errors of this shape for an HTTP status. `undefined` for any other error. */
export function failureOf(error: unknown): ProviderFailure | undefined {
  if (error instanceof ProviderFailure) return error;
  if (!isNode(error) || typeof error.status !== "number") return undefined;
  const body = error.error ?? String(error.message).replace(SDK_WRAPPING, "");
  return new ProviderFailure(body, { status: error.status, headers: error.headers as Headers });
}

/** Most nest it under `error`, Gemini puts that in a list, and some servers send a bare string. */
function errorIn(body: unknown): Record<string, unknown> {
  const outer = Array.isArray(body) ? body[0] : body;
  if (!isNode(outer)) return { message: outer };
  if (isNode(outer.error)) return outer.error;
  return { ...outer, message: outer.message ?? outer.error ?? outer.detail };
}

function messageOf({ message, metadata }: Record<string, unknown>): string {
  // OpenRouter says only "Provider returned error", and keeps the reason here.
  const upstream = isNode(metadata) && typeof metadata.raw === "string" ? ` ${metadata.raw}` : "";
  if (typeof message === "string")
    return message.replace(/^\s*<(!doctype|html).*/is, "") + upstream;
  // Servers built on FastAPI list their objections, each with a copy of the input.
  const objections = listOf(isNode(message) ? message.detail : message).filter(isNode);
  if (objections.length === 0) return message ? JSON.stringify(message) : "";
  return objections.map(({ loc, msg }) => `${listOf(loc).join(".")}: ${msg}`).join("; ");
}
