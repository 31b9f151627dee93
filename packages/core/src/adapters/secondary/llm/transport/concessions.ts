import { failureOf } from "./failure.ts";

/** What a request can give up, each with the words of a 400 that asks for it. */
const ASKED_BY = {
  // The server cannot write that much, so its own limit is the lower one and ours can go.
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

export type Concession = keyof typeof ASKED_BY;

/** These fault one request's value, not the field, so they say nothing about the next request. */
const ABOUT_THE_VALUE =
  /range|between|m(ax|in)imum|at (most|least)|(less|greater) than|too (long|many|large|complex)|invalid schema|format\.schema/i;

/**
 * Sends requests to one model, and learns what it refuses. A 400 that names an optional field is
 * answered by sending the request again without it, once per field.
 */
export function negotiator(): <Body>(
  build: (conceded: ReadonlySet<Concession>) => Body,
  send: (body: Body) => Promise<Response>,
) => Promise<Response> {
  const learnt = new Set<Concession>();
  return async (build, send) => {
    const conceded = new Set(learnt);
    const lasting: Concession[] = [];
    for (;;) {
      const body = build(conceded);
      try {
        const response = await send(body);
        for (const concession of lasting) learnt.add(concession);
        return response;
      } catch (error) {
        const failure = failureOf(error);
        if (failure?.status !== 400 && failure?.status !== 422) throw error;
        const said = `${failure.codes} ${failure.message.slice(0, 2000)}`;
        const sent = JSON.stringify(body);
        const helps = (concession: Concession): boolean =>
          ASKED_BY[concession].test(said) &&
          !(concession === "token_limit_name" && ABOUT_THE_VALUE.test(said)) &&
          JSON.stringify(build(new Set([...conceded, concession]))) !== sent;
        const next = (Object.keys(ASKED_BY) as Concession[]).find(helps);
        if (!next) throw error;
        conceded.add(next);
        const passing = next === "replay" || next === "token_limit" || ABOUT_THE_VALUE.test(said);
        if (!passing) lasting.push(next);
      }
    }
  };
}
