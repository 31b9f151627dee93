import { ModelError } from "@faregate/core/engine/model/model-error";

/** Dollars per million tokens, and per search. The config is told of the first two only. */
export const PRICES = {
  "test:claude-main": { input: 2, output: 10, cacheRead: 0.2, cacheWrite: 2.5, search: 0.01 },
  "test:claude-spare": { input: 4, output: 20, cacheRead: 0.4, cacheWrite: 5, search: 0.01 },
  "test:claude-unlisted": { input: 10, output: 50, cacheRead: 1, cacheWrite: 12.5, search: 0.01 },
};

const MAX_OUTPUT = 64_000;
const SEARCH_TOKENS = 10_000;

/**
 * Models for one run, which use all that each request allows and never hit the cache between calls.
 * Each call meets the next of `fates`, and is put on `bill` at the provider's own count.
 * With `writesCache`, all input is billed at the dearer rate of a cache write.
 */
export function dearModels({ fates, writesCache, bill, cancel }) {
  let calls = 0;
  return async (id) => ({
    id,
    searches: true,
    contextTokens: 1_000_000,
    signsPrefix: false,
    async generate(request, { signal }) {
      const fate = fates[calls++ % fates.length];
      if (fate === "down") throw new ModelError("unavailable", "No such model.");
      const prompt = promptTokens(request);
      const usage = usageOf(request, prompt, writesCache);
      const promptUsd = (prompt * PRICES[id].cacheWrite) / 1e6;
      const showsCache = usage.cacheReadTokens + usage.cacheWriteTokens > 0;
      bill.push({ usd: usdOf(usage, PRICES[id]), promptUsd, showsCache, busy: fate === "busy" });
      if (fate === "cancel") {
        const aborted = new Promise((resolve) => signal.addEventListener("abort", resolve));
        if (!signal.aborted) await Promise.all([cancel(), aborted]);
      }
      if (["cancel", "broken", "busy"].includes(fate))
        throw new ModelError("transient", "It broke.", { usage, busy: fate === "busy" });
      return { ...replyFor(fate, request), usage };
    },
  });
}

function replyFor(fate, { tools }) {
  const text = (words) => [{ type: "text", text: words }];
  if (fate === "refusal") return { parts: text("No."), stop: "refusal" };
  if (fate === "cut") return { parts: text('{"answer": "'), stop: "max_tokens" };
  if (fate === "pause") return { parts: text("So far."), stop: "paused" };
  if (fate === "answer" || tools.length === 0)
    return { parts: text('{"answer": "Yes"}'), stop: "end" };
  const call = ({ name }) => ({
    type: "tool_call",
    id: "",
    name,
    arguments: '{"prompt": "Go on"}',
  });
  return { parts: tools.map(call), stop: "tool_calls" };
}

function promptTokens({ system, messages, tools }) {
  const texts = messages.flatMap(
    ({ text, parts }) => text ?? parts.map((part) => part.text ?? part.arguments),
  );
  return Math.floor(Buffer.byteLength(system + JSON.stringify(tools) + texts.join("")) / 2.5);
}

function usageOf({ params, tokenCeiling = MAX_OUTPUT, webSearch, search }, prompt, writesCache) {
  const searches = webSearch ? (search?.maxUses ?? 50) : 0;
  let [fresh, cacheReadTokens] = [prompt, 0];
  for (let done = 0; done < searches; done++) {
    cacheReadTokens += fresh;
    fresh += SEARCH_TOKENS;
  }
  return {
    inputTokens: fresh + cacheReadTokens,
    outputTokens: Math.min(tokenCeiling, params.maxTokens ?? MAX_OUTPUT, MAX_OUTPUT),
    cacheReadTokens,
    cacheWriteTokens: writesCache ? fresh : 0,
    searches,
  };
}

function usdOf({ inputTokens, outputTokens, cacheReadTokens, cacheWriteTokens, searches }, prices) {
  const plain = inputTokens - cacheReadTokens - cacheWriteTokens;
  const cached = cacheReadTokens * prices.cacheRead + cacheWriteTokens * prices.cacheWrite;
  return (
    (plain * prices.input + cached + outputTokens * prices.output) / 1e6 + searches * prices.search
  );
}
