import type { ModelRequest, ReasoningEffort } from "../../../engine/model/model.ts";
import type { Endpoint } from "./transport/endpoint.ts";
import type { Workarounds } from "./transport/workarounds.ts";

/** What a model can do and which fields it accepts, as far as its name tells. */
export interface Capabilities {
  name: string;
  /** It reasons without being asked to. */
  reasons: boolean;
  /** The reasoning efforts that it accepts, lowest first. Empty if it takes none. */
  efforts: Effort[];
  contextTokens: number;
  maxOutputTokens: number;
  /** Claude's generation, such as 4.5. */
  claudeVersion?: number;
  /** Its thinking blocks are valid only after the exact prompt that produced them. */
  signsPrefix?: boolean;
  /** Its provider cannot enforce an output schema, which therefore goes in the prompt. */
  schemaInPrompt?: boolean;
  /** It follows OpenAI's own rules, rather than those of a server that imitates the API. */
  official?: boolean;
  /** It refuses `temperature`, `top_p` and `stop` while it reasons. */
  fixedSampling?: boolean;
  /** On Chat Completions it takes tools only with reasoning turned off, and allows that. */
  toolsNeedNoReasoning?: boolean;
}

export type Effort = ReasoningEffort | "minimal";

const ALWAYS_ON: Effort[] = ["low", "medium", "high"];
const OPTIONAL: Effort[] = ["none", ...ALWAYS_ON];

const REASONING_MODELS =
  /gpt-(oss|[5-9])|qwen-?3|qwq|deepseek|magistral|gemini|grok|glm|kimi|minimax|claude|think|reason/i;
const PLAIN_MODELS = /llama|gemma|[sx]tral|phi-?\d|qwen-?2|gpt-[34]|command|granite/i;

/** The first match counts. `docs/models.md` gives the sources. */
const CONTEXT_WINDOWS: [RegExp, number][] = [
  [/claude-(?:[a-z]+-)?(?:4[-.][6-9](?!\d)|[5-9])/, 1_000_000],
  [/claude/, 200_000],
  [/gpt-[\d.]+-(?:chat|codex-spark)/, 128_000],
  // Their window is 400,000, of which 128,000 are kept for output.
  [/gpt-5(?:\.[0-3])?(?![.\d])|gpt-5\.4-(?:mini|nano)/, 272_000],
  [/gpt-[5-9]/, 1_050_000],
  [/gpt-4\.1/, 1_047_576],
  [/(?:^|[/:])gpt-4(?:-0\d+)?$/, 8192],
  [/(?:^|[/:])o\d/, 200_000],
  [/gemini/, 1_048_576],
  [/deepseek-v4|grok-4\.[2-9]/, 1_000_000],
  [/kimi-k2(?:\.|-thinking)|mistral-(?:large|medium)-latest/, 262_144],
  [/glm-(?:4\.7|5)|minimax-m2/, 200_000],
  [/gpt-oss|llama-3\.[1-3]/, 131_072],
];

export function capabilitiesOf(endpoint: Endpoint, name: string): Capabilities {
  const isMessages = endpoint.dialect === "messages";
  const listed = CONTEXT_WINDOWS.find(([pattern]) => pattern.test(name.toLowerCase()))?.[1];
  // Bedrock puts the vendor before a name, as in `us.openai.gpt-6-luna`.
  const own = endpoint.isBedrock ? name.replace(/^.*openai\./, "") : name;
  return {
    name,
    ...(endpoint.isBedrock && isMessages && { schemaInPrompt: true }),
    contextTokens: endpoint.contextTokens ?? listed ?? (isMessages ? 200_000 : 128_000),
    ...(isMessages ? claude(name) : (gpt(own) ?? other(name, endpoint))),
  };
}

type Family = Omit<Capabilities, "name" | "contextTokens">;

/** A name with no version in it is treated as a new model, which has the strictest rules. */
function claude(name: string): Family {
  const [, major = "9", minor = "0"] =
    /claude-(?:[a-z]+-)?(\d+)(?:[-.](\d)(?!\d))?/.exec(name) ?? [];
  const version = Number(`${major}.${minor}`);
  const alwaysThinks = /fable|mythos/.test(name) || (version >= 5.5 && !/sonnet|haiku/.test(name));
  return {
    claudeVersion: version,
    reasons: version >= 5,
    efforts: version < 3.7 ? [] : alwaysThinks ? ALWAYS_ON : OPTIONAL,
    maxOutputTokens: version >= 4.5 ? 64_000 : version >= 3.7 ? 32_000 : 8192,
    signsPrefix: version >= 5.1,
  };
}

function gpt(name: string): Family | undefined {
  const [known, number = "0"] = /^(?:ft:)?(?:gpt-(\d(?:\.\d+)?)|o\d)/.exec(name) ?? [];
  if (!known) return undefined;
  const version = Number(number);
  const reasons = version >= 5 || !known.includes("gpt");
  const large = reasons && !name.includes("-chat");
  const efforts = large ? gptEfforts(name, version) : [];
  return {
    reasons,
    efforts,
    maxOutputTokens: large ? 100_000 : 16_384,
    official: true,
    fixedSampling: reasons,
    toolsNeedNoReasoning: version >= 5.5 && efforts.includes("none"),
  };
}

function gptEfforts(name: string, version: number): Effort[] {
  if (name.includes("-pro") && version >= 5) return version > 5 ? ["medium", "high"] : ["high"];
  if (version < 5 || /codex|astra/.test(name) || (name.includes("-sol") && version > 6)) {
    return ALWAYS_ON;
  }
  return version === 5 ? ["minimal", ...ALWAYS_ON] : OPTIONAL;
}

/** An Azure deployment can have any name. Most of them reason, and unused headroom is free. */
function other(name: string, { provider }: Endpoint): Family {
  const official = provider === "openai" || provider === "azure";
  const reasons = official || REASONING_MODELS.test(name);
  // An unknown model is offered the field, and it is left out once the server has refused it.
  let efforts = !reasons && PLAIN_MODELS.test(name) ? [] : OPTIONAL;
  if (/gpt-oss|gemini-(?!2\.5-flash)/.test(name)) efforts = ALWAYS_ON;
  return { reasons, efforts, maxOutputTokens: 65_536, official };
}

/** The effort to send: the one asked for, or else the next higher one that the model accepts. */
export function effortFor(
  { efforts }: Capabilities,
  { params, webSearch }: ModelRequest,
  workarounds: Workarounds,
): Effort | undefined {
  if (!params.reasoning || workarounds.has("effort")) return undefined;
  const scale: Effort[] = ["none", "minimal", ...ALWAYS_ON];
  const [nearest, next] = scale
    .slice(scale.indexOf(params.reasoning))
    // OpenAI refuses web search at the minimal effort.
    .filter((effort) => efforts.includes(effort) && !(effort === "minimal" && webSearch));
  return workarounds.has("effort_value") ? next : nearest;
}

/** Providers count reasoning against the output limit, and it can use all of it before any text. */
const REASONING_HEADROOM = 16_384;

/** The output limit to send, or `undefined` when the request sets none. */
export function tokenLimit(
  { params, tokenCeiling }: Pick<ModelRequest, "params" | "tokenCeiling">,
  { reasons, maxOutputTokens }: Capabilities,
): number | undefined {
  if (params.maxTokens === undefined && tokenCeiling === undefined) return undefined;
  const headroom = REASONING_HEADROOM * (params.reasoning === "high" ? 2 : 1);
  const wanted = (params.maxTokens ?? Infinity) + (reasons ? headroom : 0);
  return Math.max(1, Math.floor(Math.min(wanted, tokenCeiling ?? Infinity, maxOutputTokens)));
}
