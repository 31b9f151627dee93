import type { ErrorBody, ErrorType } from "@faregate/metadata";

/**
 * The API answered with an error. Switch on `type`, then on `code`.
 *
 * @example
 * try {
 *   await faregate.run("assistant", prompt);
 * } catch (error) {
 *   if (!(error instanceof ApiError) || error.type !== "billing_error") throw error;
 *   console.log("Buy credits at", error.upgradeUrl);
 * }
 */
export class ApiError extends Error {
  override readonly name = "ApiError";
  /** The HTTP status. */
  readonly status: number;
  /** The kind of error, such as `billing_error`. */
  readonly type: ErrorType;
  /** A more exact cause, where there is one. */
  readonly code: string | undefined;
  /** The invalid field, as a dotted path. */
  readonly param: string | undefined;
  /** Where the customer can buy credits or a plan, if that would help. */
  readonly upgradeUrl: string | undefined;
  /** Identifies the request in the operator's logs. */
  readonly requestId: string | undefined;
  /** From the `Retry-After` header. */
  readonly retryAfterSeconds: number | undefined;
  /** The key that the request had. Retry with it, and the write still happens only once. */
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

/** No complete response arrived. If the request was a write, it may have been carried out. */
export class ConnectionError extends Error {
  override readonly name = "ConnectionError";
  /** The key that the request had. Retry with it, and the write still happens only once. */
  idempotencyKey: string | undefined;

  constructor(origin: string, cause: unknown) {
    // Node's fetch says only "fetch failed", and keeps the reason one level down.
    const reason = cause instanceof Error && cause.cause instanceof Error ? cause.cause : cause;
    const said = reason instanceof Error && reason.message ? `: ${reason.message}` : "";
    super(`No answer from ${origin}${said}`, { cause });
  }
}

/** The body is not trusted to be Faregate's JSON, since a proxy may have sent it. */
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
