/** Anthropic Messages, OpenAI Responses, or Chat Completions. */
export type Dialect = "messages" | "responses" | "chat";

export interface Preset {
  dialect: Dialect;
  /** Absent where only the operator knows it. */
  baseUrl?: string;
  /** Whether `baseUrl` is a service that needs a key. */
  hosted?: boolean;
  /** Used when the provider has a key and no model is named. */
  defaultModel?: string;
  contextTokens?: number;
}

/** Local servers are mostly started with a far smaller window than their model has. */
const LOCAL_CONTEXT = 32_768;

/** In the order in which a default model is looked for. */
export const presets: ReadonlyMap<string, Preset> = new Map<string, Preset>([
  ["anthropic", hosted("messages", "https://api.anthropic.com", "claude-sonnet-5-5")],
  ["openai", hosted("responses", "https://api.openai.com/v1", "gpt-6.1-terra")],
  ["groq", hosted("chat", "https://api.groq.com/openai/v1", "openai/gpt-oss-120b")],
  ["together", hosted("chat", "https://api.together.xyz/v1", "openai/gpt-oss-120b")],
  ["azure", { dialect: "responses" }],
  // With a region, its address and each model's dialect follow: see `bedrock/route.ts`.
  ["bedrock", { dialect: "chat" }],
  ["compatible", { dialect: "chat" }],
  ["ollama", local(11_434)],
  ["vllm", local(8000)],
  ["lmstudio", local(1234)],
]);

/** A name of the operator's own is one more compatible server. */
export function presetOf(provider: string): Preset {
  return presets.get(provider) ?? { dialect: "chat" };
}

function hosted(dialect: Dialect, baseUrl: string, defaultModel: string): Preset {
  return { dialect, baseUrl, defaultModel, hosted: true };
}

function local(port: number): Preset {
  return { dialect: "chat", baseUrl: `http://127.0.0.1:${port}/v1`, contextTokens: LOCAL_CONTEXT };
}
