import type { Usage } from "./usage.ts";

/**
 * - `transient`: the same request may work later.
 * - `unavailable`: it will not (a bad key, no quota, no such model), but another model may.
 * - `overflow`: the prompt is longer than the context window.
 * - `rejected`: the request itself is at fault.
 */
export type ModelFault = "transient" | "unavailable" | "overflow" | "rejected";

export interface ModelErrorDetails {
  /** How long the provider asked us to wait before the next attempt. */
  retryAfterMs?: number;
  /** A `transient` error that is a rate limit or an overload: waiting is likely to cure it. */
  busy?: boolean;
  /** For the customer, only where they can act on something specific, such as their own input. */
  publicMessage?: string;
  /** What the attempt cost: as the provider reported it, or estimated if it was cut off. */
  usage?: Usage;
}

/**
 * A failed model call. Its `fault` tells the engine whether to retry, use the fallback model or
 * shorten the prompt. Its message gives the operator the cause, and never holds a key or a header.
 *
 * @example
 * ```ts
 * // In the `generate` of your own `Model`:
 * if (response.status === 500) throw new ModelError("transient", "The gateway failed.");
 * ```
 */
export class ModelError extends Error {
  override readonly name = "ModelError";
  readonly fault: ModelFault;
  readonly retryAfterMs: number | undefined;
  readonly busy: boolean;
  readonly publicMessage: string | undefined;
  readonly usage: Usage | undefined;

  constructor(fault: ModelFault, message: string, details: ModelErrorDetails = {}) {
    super(message);
    this.fault = fault;
    this.retryAfterMs = details.retryAfterMs;
    this.busy = fault === "transient" && details.busy === true;
    this.publicMessage = details.publicMessage;
    this.usage = details.usage;
  }
}
