import type { ModelRequest } from "../../../engine/model/model.ts";
import type { Endpoint } from "./transport/endpoint.ts";

/** What a model can do and which fields it accepts, as far as its name tells. */
export interface Capabilities {
  name: string;
  /** It reasons without being asked to. */
  reasons: boolean;
  contextTokens: number;
  maxOutputTokens: number;
  /** Its thinking blocks are valid only after the exact prompt that produced them. */
  signsPrefix?: boolean;
  /** It follows OpenAI's own rules, rather than those of a server that imitates the API. */
  official?: boolean;
  /** It refuses `temperature`, `top_p` and `stop` while it reasons. */
  fixedSampling?: boolean;
  /** On Chat Completions it takes tools only with reasoning turned off, and allows that. */
  toolsNeedNoReasoning?: boolean;
}

const REASONING_MODELS =
  /gpt-(oss|[5-9])|qwen-?3|qwq|deepseek|magistral|gemini|grok|glm|kimi|minimax|claude|think|reason/i;

export function capabilitiesOf(endpoint: Endpoint, name: string): Capabilities {
  const found =
    endpoint.dialect === "messages" ? claude(name) : (gpt(name) ?? other(name, endpoint));
  return { ...found, contextTokens: endpoint.contextTokens ?? found.contextTokens };
}

/** A name with no version in it is treated as a new model, which has the strictest rules. */
function claude(name: string): Capabilities {
  const [, major = "9", minor = "0"] =
    /claude-(?:[a-z]+-)?(\d+)(?:[-.](\d)(?!\d))?/.exec(name) ?? [];
  const version = Number(`${major}.${minor}`);
  return {
    name,
    reasons: version >= 5,
    contextTokens: 200_000,
    maxOutputTokens: version >= 4.5 ? 64_000 : version >= 3.7 ? 32_000 : 8192,
    signsPrefix: version >= 5.1,
  };
}

function gpt(name: string): Capabilities | undefined {
  const [known, number = "0"] = /^(?:ft:)?(?:gpt-(\d(?:\.\d+)?)|o\d)/.exec(name) ?? [];
  if (!known) return undefined;
  const version = Number(number);
  const reasons = version >= 5 || !known.includes("gpt");
  const large = reasons && !name.includes("-chat");
  const alwaysReasons = name.includes("astra") || (name.includes("-sol") && version > 6);
  return {
    name,
    reasons,
    maxOutputTokens: large ? 100_000 : 16_384,
    contextTokens: version === 4.1 ? 1_000_000 : large ? 200_000 : 128_000,
    official: true,
    fixedSampling: reasons,
    toolsNeedNoReasoning: version >= 5.5 && !alwaysReasons,
  };
}

/** An Azure deployment can have any name. Most of them reason, and unused headroom is free. */
function other(name: string, { provider }: Endpoint): Capabilities {
  const official = provider === "openai" || provider === "azure";
  const reasons = official || REASONING_MODELS.test(name);
  return { name, reasons, maxOutputTokens: 65_536, contextTokens: 128_000, official };
}

/** Providers count reasoning against the output limit, and it can use all of it before any text. */
const REASONING_HEADROOM = 16_384;

/** The output limit to send, or `undefined` when the request sets none. */
export function tokenLimit(
  { params, tokenCeiling }: Pick<ModelRequest, "params" | "tokenCeiling">,
  { reasons, maxOutputTokens }: Capabilities,
): number | undefined {
  if (params.maxTokens === undefined && tokenCeiling === undefined) return undefined;
  const wanted = (params.maxTokens ?? Infinity) + (reasons ? REASONING_HEADROOM : 0);
  return Math.max(1, Math.floor(Math.min(wanted, tokenCeiling ?? Infinity, maxOutputTokens)));
}
