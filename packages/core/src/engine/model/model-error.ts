import type { Usage } from "./usage.ts";

/**
 * - `transient`: the same request may work later.
 * - `unavailable`: it will not (a bad key, no quota, no such model), but another model may.
 * - `overflow`: the prompt is longer than the context window.
 * - `rejected`: the request itself is at fault.
 */
export type ModelFault = "transient" | "unavailable" | "overflow" | "rejected";

export interface ModelErrorDetails {
  retryAfterMs?: number;
  /** What the provider had reported when the attempt ended. */
  usage?: Usage;
}

/** A failed model call. Customers read its message, so it never holds a key or a header. */
export class ModelError extends Error {
  override readonly name = "ModelError";
  readonly fault: ModelFault;
  readonly retryAfterMs: number | undefined;
  readonly usage: Usage | undefined;

  constructor(fault: ModelFault, message: string, details: ModelErrorDetails = {}) {
    super(message);
    this.fault = fault;
    this.retryAfterMs = details.retryAfterMs;
    this.usage = details.usage;
  }
}
