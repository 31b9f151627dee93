import type { ModelError } from "./model-error.ts";
import type { Usage } from "./usage.ts";

/** Carries the HTTP requests that another library makes through `flow.fetch`, and meters its model calls. */
export type ModelProxy = (request: Request, body: Uint8Array) => Promise<ProxiedCall>;

export interface ProxiedCall {
  /** Set if the request is a model call in a known dialect. The tokens are an estimate. */
  metered?: { model: string; inputTokens: number; maxOutputTokens: number };
  /** Makes one attempt, and never rejects. */
  send(options: SendOptions): Promise<ProxyResult>;
}

export interface SendOptions {
  signal: AbortSignal;
  /** The most output tokens to ask for. */
  tokenCeiling?: number;
  /**
   * Gets the start of a streamed body as it arrives, for as long as the model is only writing text.
   * What a caller would act on, a tool call or the reply's end, comes only in the result.
   */
  onEarlyBytes(head: ResponseHead, bytes: Uint8Array): void;
}

export interface ResponseHead {
  status: number;
  headers: [name: string, value: string][];
}

export interface ProxyResult {
  /** The whole response, early bytes included. Absent if none came. */
  response?: ResponseHead & { body: Uint8Array };
  /** Why no response came, or why its body is cut short. */
  error?: unknown;
  /** The provider is overloaded, or limits the rate. */
  busy?: ModelError;
  /** What the call cost, if the provider accepted it. */
  usage?: Usage;
  /** The reply was cut off at `tokenCeiling`. */
  reachedCeiling?: boolean;
}
