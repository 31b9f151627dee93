import shipped from "../../faregate.config.ts";
import { testStack } from "../support/stack.ts";

export const DAY_MS = 24 * 60 * 60_000;

/** A stack with the repository's config. Its clock starts at noon, so that no test meets midnight. */
export async function shippedStack(script?, { spending, ...config } = {}, more = {}) {
  const stack = await testStack({
    script,
    config: {
      ...shipped,
      agents: [],
      retry: { baseDelayMs: 1 },
      runs: {},
      spending: { ...shipped.spending, ...spending },
      ...config,
    },
    ...more,
  });
  stack.skip(1.5 * DAY_MS - (Date.now() % DAY_MS));
  return stack;
}

/** A script that writes all that each request allows, and keeps the bill at $2 and $10 a million. */
export function dearly(reply, [inputUsd, outputUsd] = [2, 10]) {
  const script = (request) => {
    const { system, messages, tools, body } = request;
    const input =
      Math.ceil(Buffer.byteLength(system + JSON.stringify(tools)) / 2.5) + tokensIn(messages);
    const output = body.max_tokens ?? body.max_output_tokens;
    script.usd += (input * inputUsd + output * outputUsd) / 1e6;
    return { usage: { input, output }, ...reply(request) };
  };
  script.usd = 0;
  return script;
}

function tokensIn(messages) {
  return Math.ceil(Buffer.byteLength(messages.map(({ text }) => text).join("")) / 2.5);
}

/** Text of this many of Claude's tokens. */
export const tokens = (count) => "word ".repeat(count / 2);
