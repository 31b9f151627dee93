import type { ModelReply } from "../../../../engine/model/model.ts";
import type { OutputTraits } from "../token-limit.ts";
import type { Endpoint } from "../transport/endpoint.ts";

/** What is known or guessed about one model. */
export interface Profile extends OutputTraits {
  name: string;
  contextTokens: number;
  /** It follows OpenAI's own rules, rather than those of a server that imitates the API. */
  official: boolean;
  /** It is known to refuse `temperature`, `top_p` and `stop` while it reasons. */
  fixedSampling: boolean;
  /** On Chat Completions it takes tools only with reasoning turned off, and allows that. */
  toolsNeedNoReasoning: boolean;
}

const REASONERS =
  /gpt-(oss|[5-9])|qwen-?3|qwq|deepseek|magistral|gemini|grok|glm|kimi|minimax|claude|think|reason/i;

export function profileOf({ provider, contextTokens }: Endpoint, name: string): Profile {
  const profile = gptProfile(name) ?? guessedProfile(name, ["openai", "azure"].includes(provider));
  return { ...profile, contextTokens: contextTokens ?? profile.contextTokens };
}

/** A model that turns out to reason gets headroom from its next call on. */
export function learnFrom(reply: ModelReply, profile: Profile): ModelReply {
  profile.reasons ||= reply.parts.some((part) => part.type === "reasoning");
  return reply;
}

function gptProfile(name: string): Profile | undefined {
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

/** Azure's deployments have any name. Most of them reason, and unused headroom costs nothing. */
function guessedProfile(name: string, official: boolean): Profile {
  return {
    name,
    reasons: official || REASONERS.test(name),
    maxOutputTokens: 65_536,
    contextTokens: 128_000,
    official,
    fixedSampling: false,
    toolsNeedNoReasoning: false,
  };
}
