import type { ErrorType } from "@faregate/metadata";
import { InputError } from "./errors.ts";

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

export function forbidden(message: string, details?: ApiErrorDetails): ApiError {
  return new ApiError("permission_error", message, details);
}

export function keyReused(): ApiError {
  return conflict(
    "idempotency_key_reused",
    "This Idempotency-Key was used with another request. Send a new key.",
  );
}

export function checkIdempotencyKey(key: string | undefined): void {
  if (key === "" || (key && key.length > 255))
    throw invalid("Idempotency-Key", "Use 1 to 255 characters.");
}

/** The error as the caller may see it, or `undefined` for a fault of ours. */
export function toApiError(error: unknown): ApiError | undefined {
  if (error instanceof ApiError) return error;
  if (error instanceof InputError) {
    return new ApiError("invalid_request_error", error.message, { param: error.param });
  }
  return undefined;
}
