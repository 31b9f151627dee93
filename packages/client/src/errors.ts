import type { ErrorBody, ErrorType } from "@faregate/metadata";

/** The API answered, and refused or failed. Switch on `type`, then on `code`. */
export class ApiError extends Error {
  override readonly name = "ApiError";
  readonly status: number;
  readonly type: ErrorType;
  readonly code: string | undefined;
  /** The field at fault, as a dotted path. */
  readonly param: string | undefined;
  readonly upgradeUrl: string | undefined;
  readonly requestId: string | undefined;
  readonly retryAfterSeconds: number | undefined;
  /** Send it with the same request later, and the write still happens only once. */
  idempotencyKey: string | undefined;

  constructor({ status, headers }: Response, body?: ErrorBody) {
    super(
      body?.error.message ?? `The answer (HTTP ${status}) is not Faregate's. Check the base URL.`,
    );
    this.status = status;
    this.type = body?.error.type ?? (status === 429 ? "rate_limit_error" : "api_error");
    this.code = body ? body.error.code : "unexpected_answer";
    this.param = body?.error.param;
    this.upgradeUrl = body?.error.upgrade_url;
    this.requestId = body?.request_id ?? headers.get("request-id") ?? undefined;
    this.retryAfterSeconds = secondsIn(headers.get("retry-after"));
  }
}

/** No whole answer came. If the request was a write, it may have been carried out. */
export class ConnectionError extends Error {
  override readonly name = "ConnectionError";
  /** Send it with the same request later, and the write still happens only once. */
  idempotencyKey: string | undefined;

  constructor(origin: string, cause: unknown) {
    // Node's fetch says only "fetch failed", and keeps the reason one level down.
    const reason = cause instanceof Error && cause.cause instanceof Error ? cause.cause : cause;
    const said = reason instanceof Error && reason.message ? `: ${reason.message}` : "";
    super(`No answer from ${origin}${said}`, { cause });
  }
}

/** A proxy on the way may answer with anything. */
export function apiErrorOf(response: Response, text: string): ApiError {
  try {
    const body: ErrorBody = JSON.parse(text);
    const isOurs = body.type === "error" && typeof body.error.message === "string";
    return new ApiError(response, isOurs ? body : undefined);
  } catch {
    return new ApiError(response);
  }
}

/** `Retry-After` is a number of seconds or a date. */
function secondsIn(header: string | null): number | undefined {
  if (!header) return undefined;
  const seconds = /^[\d.]+$/.test(header)
    ? Number(header)
    : (Date.parse(header) - Date.now()) / 1000;
  return Number.isNaN(seconds) ? undefined : Math.max(0, seconds);
}
