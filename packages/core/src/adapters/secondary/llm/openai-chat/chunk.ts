/** A streamed chunk as servers really send it, which is looser than the SDK's type. */
export interface Chunk {
  choices?: Choice[] | null;
  usage?: ChunkUsage | null;
  x_groq?: { usage?: ChunkUsage; error?: unknown };
  /** Perplexity's sources, repeated on every chunk. `[1]` in the text is the first of them. */
  citations?: unknown[] | null;
  search_results?: { url?: string; title?: string }[] | null;
  error?: unknown;
  /** `error` on vLLM's errors, which are not nested. */
  object?: string;
}

export interface Choice {
  index?: number;
  delta?: Delta | null;
  finish_reason?: string | null;
  /** Moonshot reports usage here. */
  usage?: ChunkUsage | null;
  error?: unknown;
}

export interface Delta {
  /** Mistral's reasoning models send a list. */
  content?: string | Piece[] | null;
  refusal?: string | null;
  /** Groq, Together, Ollama and OpenRouter. */
  reasoning?: string | null;
  /** DeepSeek and xAI. */
  reasoning_content?: string | null;
  /** OpenRouter's copy of the upstream model's signed or encrypted reasoning. */
  reasoning_details?: Detail[] | null;
  tool_calls?: CallDelta[] | null;
  annotations?: { url_citation?: { url?: string; title?: string } }[] | null;
}

export interface Piece {
  type?: string;
  text?: string;
  thinking?: string | Piece[];
}

export interface Detail {
  type?: string;
  index?: number;
  text?: string;
  summary?: string;
  signature?: string;
  data?: string;
}

export interface CallDelta {
  index?: number | null;
  id?: string | null;
  function?: { name?: string | null; arguments?: string | object | null } | null;
  /** Gemini's thought signature. */
  extra_content?: unknown;
}

export interface ChunkUsage {
  prompt_tokens?: number;
  completion_tokens?: number;
  total_tokens?: number;
  prompt_tokens_details?: { cached_tokens?: number; cache_write_tokens?: number } | null;
  /** A gateway in front of Claude may pass on Anthropic's own field. */
  cache_creation_input_tokens?: number;
  prompt_cache_hit_tokens?: number;
  cached_tokens?: number;
}
