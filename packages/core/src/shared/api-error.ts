import type { ErrorType } from "@faregate/metadata";

export interface ApiErrorDetails {
  code?: string;
  param?: string;
  retryAfterSeconds?: number;
  /** A 503 and not a 500. */
  unavailable?: boolean;
  /** Signing up, or another plan, would help. */
  upgrade?: boolean;
}

/** A refusal that the caller is shown. Its message names the cause and what to do. */
export class ApiError extends Error {
  /** Programs that use the library's sessions see this name, so it stays as released. */
  override readonly name = "Problem";
  readonly type: ErrorType;
  readonly details: ApiErrorDetails;

  constructor(type: ErrorType, message: string, details: ApiErrorDetails = {}) {
    super(message);
    this.type = type;
    this.details = details;
  }
}

/** Also the answer for another account's object, so that ids reveal nothing. */
export function notFound(what: string, id: string): ApiError {
  return new ApiError("not_found_error", `There is no ${what} "${id.slice(0, 100)}".`);
}

export function invalid(param: string, message: string): ApiError {
  return new ApiError("invalid_request_error", `${param}: ${message}`, { param });
}

export function conflict(code: string, message: string): ApiError {
  return new ApiError("conflict_error", message, { code });
}

export function keyReused(): ApiError {
  return conflict(
    "idempotency_key_reused",
    "This Idempotency-Key was used with another request. Send a new key.",
  );
}
