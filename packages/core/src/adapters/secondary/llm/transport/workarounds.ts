import { providerErrorOf } from "./provider-error.ts";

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
    /response_format|json_schema|output_config|text\.format|structured output|output format|json mode|grammar|schema is too/i,
  reasoning: /tools.{0,40}reasoning_effort/is,
  include: /encrypted content is not supported|\binclude\b/i,
  // Signed blocks also stop being valid when the operator's key moves to another account.
  replay:
    /signature|encrypted.content|reasoning_(content|details)|extra_content|`thinking`|'reasoning'/i,
} as const;

export type Workaround = keyof typeof TRIGGERS;

export type Workarounds = ReadonlySet<Workaround>;

/** Such an error is about one request's value, so the field may be fine in the next request. */
const ABOUT_THE_VALUE =
  /range|between|m(ax|in)imum|at (most|least)|(less|greater) than|too (long|many|large|complex)|invalid schema|format\.schema/i;

/**
 * Sends a request. When a 400 names an optional field, sends it again without that field, once
 * per field. Workarounds that the model will always need are added to `remembered`.
 */
export async function sendWithWorkarounds<Body>(
  remembered: Set<Workaround>,
  build: (workarounds: Workarounds) => Body,
  send: (body: Body) => Promise<Response>,
): Promise<Response> {
  const workarounds = new Set(remembered);
  const permanent: Workaround[] = [];
  for (;;) {
    const body = build(workarounds);
    try {
      const response = await send(body);
      for (const workaround of permanent) remembered.add(workaround);
      return response;
    } catch (error) {
      const refusal = providerErrorOf(error);
      if (refusal?.status !== 400 && refusal?.status !== 422) throw error;
      const aboutValue = ABOUT_THE_VALUE.test(refusal.text);
      const helps = (workaround: Workaround): boolean =>
        TRIGGERS[workaround].test(refusal.text) &&
        !(workaround === "token_limit_name" && aboutValue) &&
        JSON.stringify(build(new Set([...workarounds, workaround]))) !== JSON.stringify(body);
      const next = (Object.keys(TRIGGERS) as Workaround[]).find(helps);
      if (!next) throw error;
      workarounds.add(next);
      if (!aboutValue && next !== "replay" && next !== "token_limit") permanent.push(next);
    }
  }
}
