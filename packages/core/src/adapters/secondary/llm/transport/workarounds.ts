import { createHash } from "node:crypto";
import type { ModelRequest } from "../../../../engine/model/model.ts";
import type { ProviderError } from "./provider-error.ts";

const EFFORT = /effort|reasoning|\bthink/i;

/** The optional parts of a request, each with the error text that shows a server refuses it. */
const TRIGGERS = {
  // The server's own output limit is lower than ours, so ours is not needed.
  token_limit:
    /max_(completion_|output_)?tokens[^.]{0,60}(too large|at most|less than|range)|range of max_tokens/i,
  token_limit_name: /max_(completion_)?tokens/,
  temperature: /temperature/i,
  top_p: /top_p/i,
  stop: /\bstop(_sequences)?\b/i,
  stream_options: /stream_options|include_usage/,
  output_format:
    /response_format|json_schema|output_config(?!\.effort)|text\.format|structured output|output format|json mode|grammar|schema is too/i,
  reasoning_with_tools: /tools.{0,40}reasoning_effort/is,
  include: /encrypted content is not supported|\binclude\b/i,
  // Signed blocks also stop being valid when the operator's key moves to another account.
  replay:
    /signature|encrypted.content|reasoning_(content|details)|extra_content|`thinking`|'reasoning'/i,
  // The model may lack only this level of effort, so the next one is tried before none is sent.
  effort_value: new RegExp(
    `^(?=.*(${EFFORT.source}))(?=.*(value|one of|should be|\\b(none|minimal|low|medium|disabled|between_tools)\\b))`,
    "is",
  ),
  effort: new RegExp(`${EFFORT.source}|output_config`, "i"),
  user: /safety_identifier|user_id|\bmetadata\b|^(?!.*\b(role|message)).*\buser\b/is,
  cache_control: /cache_control|content.{0,40}\bstring/i,
  tool_choice: /tool_choice/,
} as const;

export type Workaround = keyof typeof TRIGGERS;
export type Workarounds = ReadonlySet<Workaround>;

const ALL = Object.keys(TRIGGERS) as Workaround[];

/** Such an error is about one request's value, so the field may be fine in the next request. */
const ABOUT_THE_VALUE =
  /range|between\b|m(ax|in)imum|at (most|least)|(less|greater) than|too (long|many|large)|empty|messages\.\d/i;

/** The workarounds that a refusal asks for, the most likely first. */
export function workaroundsFor(refusal: ProviderError): Workaround[] {
  const isBadRequest = refusal.status === 400 || refusal.status === 422;
  // An error within a stream may quote what the model wrote, which can hold any of these words.
  if (!isBadRequest || refusal.inStream)
    return /grammar/i.test(refusal.text) ? ["output_format"] : [];
  const aboutValue = ABOUT_THE_VALUE.test(refusal.text);
  return ALL.filter(
    (name) => TRIGGERS[name].test(refusal.text) && !(name === "token_limit_name" && aboutValue),
  );
}

/** Customers bring their own schemas, so the number of entries has to be bounded. */
const MAX_REMEMBERED = 1000;

/**
 * The workarounds that one model is known to need. Every account shares the model, so an entry
 * applies only to requests that would be refused for the same reason.
 */
export class KnownWorkarounds {
  readonly #keys = new Set<string>();

  for(request: ModelRequest): Set<Workaround> {
    if (this.#keys.size === 0) return new Set();
    return new Set(ALL.filter((name) => this.#keys.has(keyOf(name, request))));
  }

  add(name: Workaround, request: ModelRequest, refusal: ProviderError): void {
    const aboutValue = name !== "output_format" && ABOUT_THE_VALUE.test(refusal.text);
    if (aboutValue || name === "replay" || name === "token_limit") return;
    if (this.#keys.size >= MAX_REMEMBERED) this.#keys.clear();
    this.#keys.add(keyOf(name, request));
  }
}

function keyOf(name: Workaround, { outputSchema, tools, params }: ModelRequest): string {
  if (name === "effort" || name === "effort_value") return `${name} ${params.reasoning}`;
  if (name !== "output_format") return name;
  const refused = JSON.stringify([outputSchema, tools.length > 0]);
  return `${name} ${createHash("sha256").update(refused).digest("base64")}`;
}
