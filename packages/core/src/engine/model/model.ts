import type { Usage } from "./usage.ts";

/**
 * A language model. `createModels` gives the built-in ones. Implement it to use any other.
 *
 * @example
 * ```ts
 * const greeter: Model = {
 *   id: "mine:greeter",
 *   searches: false,
 *   contextTokens: 8192,
 *   signsPrefix: false,
 *   async generate(_request, { onText }) {
 *     onText("Hello");
 *     return { parts: [{ type: "text", text: "Hello" }], stop: "end" };
 *   },
 * };
 * ```
 */
export interface Model {
  /** `<provider>:<id>`, or `offline`. Runs show it, and the operator's prices are keyed by it. */
  readonly id: string;
  /** Whether a request may ask for `webSearch`. */
  readonly searches: boolean;
  /** The context window, in tokens. Too low a figure drops history early; too high costs a retry. */
  readonly contextTokens: number;
  /** Whether its signed reasoning can be sent back only after the exact prompt that produced it. */
  readonly signsPrefix: boolean;
  /**
   * Makes one streamed attempt and never retries: the engine is the only layer that does.
   * Rejects with a `ModelError`, also when `signal` aborts or the stream has no final event.
   */
  generate(request: ModelRequest, listener: ModelListener): Promise<ModelReply>;
}

/** Finds the model with this id, or rejects with a `ModelError` that says what to configure. */
export type Models = (id: string) => Promise<Model>;

export interface ModelListener {
  signal: AbortSignal;
  /** Visible text as it arrives, never reasoning. The reply's text parts are the final word. */
  onText(delta: string): void;
}

/** One call to a model, in the same form for every provider. */
export interface ModelRequest {
  system: string;
  /** Starts and ends with a user or tool message, unless a paused reply is being continued. */
  messages: Message[];
  tools: ToolSpec[];
  /**
   * The answer's full JSON Schema. The adapter narrows it to what its provider accepts. The engine
   * checks the answer, and reads a `null` in an optional field as absent.
   */
  outputSchema?: JsonSchema;
  /** Offers the provider's own web search. */
  webSearch?: boolean;
  /** Narrows `webSearch`, and has no effect without it. */
  search?: SearchSettings;
  /** A hash of the customer's id, by which the provider tells whose requests are abusive. */
  user?: string;
  params: ModelParams;
  /** A hard cap on all that is generated, reasoning included: what the budget still pays for. */
  tokenCeiling?: number;
}

/** The searches in one call, where a limit is needed and the agent sets none. */
export const DEFAULT_MAX_SEARCHES = 10;

/** Limits on hosted web search. */
export interface SearchSettings {
  /** Search only these domains and their subdomains. Written with no scheme: `example.com`. */
  allowedDomains?: string[];
  /** Never search these domains or their subdomains. */
  blockedDomains?: string[];
  /** The most searches in one model call. */
  maxUses?: number;
  /** The answer must rest on at least one search that succeeded. */
  required?: boolean;
}

/** Settings for generation. Each is sent only to models that accept it. */
export interface ModelParams {
  temperature?: number;
  topP?: number;
  /** Tokens of answer. A model that reasons gets room for that on top. */
  maxTokens?: number;
  stop?: string[];
  /** How much the model reasons before it answers. A model that lacks a level gets the nearest. */
  reasoning?: ReasoningEffort;
}

export type ReasoningEffort = "none" | "low" | "medium" | "high";

export type JsonSchema = Record<string, unknown>;

export interface ToolSpec {
  /** Matches `^[a-zA-Z0-9_-]{1,64}$`. */
  name: string;
  description: string;
  parameters: JsonSchema;
  /** Calling it ends the agent's own part in the turn, as a handoff does. */
  endsTurn?: boolean;
}

export type Message =
  | { role: "user"; text: string }
  | { role: "assistant"; parts: Part[] }
  | { role: "tool"; callId: string; name: string; text: string; isError: boolean };

/**
 * A piece of a reply. `native` is the provider's own JSON (a signature, an item id, a search
 * result). It is stored, and goes back unchanged to the model that made it. Any other model gets
 * text and tool calls alone, without `native`.
 */
export type Part =
  | { type: "text"; text: string; citations?: Citation[]; native?: unknown }
  | { type: "reasoning"; text: string; native?: unknown }
  | ToolCall
  /** A step that the provider ran by itself, such as a search. */
  | { type: "hosted"; native: unknown };

export interface ToolCall {
  type: "tool_call";
  /** The engine replaces one that is empty, repeated, or not legal for every provider. */
  id: string;
  name: string;
  /** As the model wrote them: perhaps empty, perhaps not JSON. In a request, a JSON object. */
  arguments: string;
  native?: unknown;
}

export interface Citation {
  url: string;
  title: string;
  quote?: string;
}

/** What a model wrote in one call, and why it stopped. */
export interface ModelReply {
  parts: Part[];
  /** `paused`: the provider wants the reply sent back so that it can go on. */
  stop: "end" | "tool_calls" | "max_tokens" | "paused" | "refusal";
  /** The words of a refusal, where the provider gives them apart from the text. */
  refusal?: string;
  /** Absent when the provider reported none. The engine then estimates it. */
  usage?: Usage;
}

export function textOf(parts: Part[]): string {
  return parts.map((part) => (part.type === "text" ? part.text : "")).join("");
}

export function callsOf(parts: Part[]): ToolCall[] {
  return parts.filter((part) => part.type === "tool_call");
}
