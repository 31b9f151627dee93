import type { IncomingHttpHeaders } from "node:http";

export type Dialect = "anthropic" | "openai" | "compatible";

export type Json = Record<string, unknown>;

export interface FakeMessage {
  role: "user" | "assistant" | "tool";
  text: string;
  calls?: { id: string; name: string; arguments: Json }[];
  callId?: string;
  /** The OpenAI dialects have no such flag: there it is read from an `Error: ` prefix. */
  isError?: boolean;
}

/** What a request says, whatever its dialect. */
export interface Prompt {
  model: string;
  system: string;
  messages: FakeMessage[];
  /** Those the model may call. */
  tools: { name: string; parameters: Json }[];
  /** From the dialect's own field, or else from the system prompt. */
  outputSchema?: Json;
  webSearch: boolean;
}

export interface FakeRequest extends Prompt {
  dialect: Dialect;
  body: Json;
  headers: IncomingHttpHeaders;
  /** Aborts when the client hangs up. */
  signal: AbortSignal;
}

export interface FakeReply {
  /** A list or an iterable gives the chunks. */
  text?: string | string[] | AsyncIterable<string>;
  /** Signed or encrypted where the dialect does so, even when it is empty. */
  thinking?: string;
  calls?: { name: string; arguments: object | string; id?: string }[];
  /** Also makes one hosted search. Chat Completions has none. */
  citations?: { url: string; title: string }[];
  /** Only Anthropic pauses. With `refusal`, the text is the refusal's words. */
  stop?: "max_tokens" | "refusal" | "paused";
  /** `input` includes `cached`. The default is 100 in and 20 out; `null` reports nothing. */
  usage?: { input: number; output: number; cached?: number } | null;
  /** The stream ends after the text, with no final event. */
  cut?: true;
  /** The stream stays open after the text, until the client leaves. */
  hang?: true;
}

export interface FakeFailure {
  status: number;
  message?: string;
  code?: string;
  headers?: Record<string, string>;
}

export type Script = (
  request: FakeRequest,
) => FakeReply | FakeFailure | Promise<FakeReply | FakeFailure>;
