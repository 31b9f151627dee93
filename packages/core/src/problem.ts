import type { ErrorType } from "@faregate/metadata";

export interface ProblemDetails {
  code?: string;
  param?: string;
  retryAfterSeconds?: number;
  /** A 503 and not a 500. */
  unavailable?: boolean;
  /** Signing up, or another plan, would help. */
  upgrade?: boolean;
}

/** A refusal that the caller is shown. Its message names the cause and what to do. */
export class Problem extends Error {
  override readonly name = "Problem";
  readonly type: ErrorType;
  readonly details: ProblemDetails;

  constructor(type: ErrorType, message: string, details: ProblemDetails = {}) {
    super(message);
    this.type = type;
    this.details = details;
  }
}

/** Also the answer for another account's object, so that ids reveal nothing. */
export function notFound(what: string, id: string): Problem {
  return new Problem("not_found_error", `There is no ${what} "${id.slice(0, 100)}".`);
}

export function invalid(param: string, message: string): Problem {
  return new Problem("invalid_request_error", `${param}: ${message}`, { param });
}

export function conflict(code: string, message: string): Problem {
  return new Problem("conflict_error", message, { code });
}

export function keyReused(): Problem {
  return conflict(
    "idempotency_key_reused",
    "This Idempotency-Key was used with another request. Send a new key.",
  );
}
