import { fingerprint } from "../../shared/ids.ts";
import { isRecord } from "../../shared/json.ts";
import { type RequestSetup, repairHistory } from "../history/history.ts";
import { tokensOf } from "../history/trim.ts";
import type { Entry } from "../journal/entry.ts";
import {
  DEFAULT_MAX_SEARCHES,
  type Message,
  type Model,
  type ModelRequest,
} from "../model/model.ts";
import { bytesPerToken, estimateTokens } from "../model/usage.ts";
import type { PlannedCall } from "./execution.ts";
import { entriesOf, historyOf, recorded, type Thread } from "./thread.ts";

export interface Attempt {
  model: Model;
  setup: RequestSetup;
  /** How often the provider has found this prompt too long. Each time halves it. */
  shrinks: number;
}

type Prompt = ReturnType<typeof repairHistory>;

/** The share of the window that a prompt may fill. The rest is for the reply, and for error. */
const PROMPT_SHARE = 0.8;
/** Providers keep a cached prompt for five minutes at least. */
const CACHE_MS = 4 * 60_000;
/** The most room that an adapter gives to reasoning, on top of `maxTokens`. */
const MAX_REASONING_TOKENS = 32_768;
/** For the note that says that older turns are left out. */
const NOTE_TOKENS = 100;

/** The thread's next request, and what the budget needs to know of it. */
export function prepareCall(
  thread: Thread,
  attempt: Attempt,
): { request: ModelRequest; prefix: string | undefined; planned: PlannedCall } {
  const { model, setup } = attempt;
  const setupTokens = estimateTokens(JSON.stringify(setup), model.id);
  const { messages, prefix } = fitPrompt(thread, attempt, setupTokens);
  const { params, webSearch } = thread.agent.definition;
  const { accountId } = thread.run.context;
  const request: ModelRequest = {
    ...setup,
    messages,
    params: params ?? {},
    ...(isRecord(webSearch) && { search: webSearch }),
    // Enough for the provider to tell customers apart, and of no use to find one.
    ...(accountId !== null && { user: fingerprint(["customer", accountId]) }),
  };
  const lastReply = messages.findLastIndex(({ role }) => role === "assistant");
  const isCached = lastReply > 0 && wasCached(thread, model);
  const planned: PlannedCall = {
    model: model.id,
    inputTokens: setupTokens + sizeOf(messages, model),
    cachedTokens: isCached ? setupTokens + sizeOf(messages.slice(0, lastReply), model) : 0,
    maxOutputTokens: (params?.maxTokens || Number.POSITIVE_INFINITY) + MAX_REASONING_TOKENS,
    searches: setup.webSearch ? (request.search?.maxUses ?? DEFAULT_MAX_SEARCHES) : 0,
  };
  return { request, prefix, planned };
}

/** Trims the conversation to the model's window, and its earlier turns to the run's history limit. */
function fitPrompt(
  thread: Thread,
  { model, setup, shrinks }: Attempt,
  setupTokens: number,
): Prompt {
  // An agent with no guardrail could be asked to repeat what a guarded one was not allowed to say.
  const earlier = historyOf(thread).filter(({ withheld }) => !withheld || thread.guards.length > 0);
  const own = entriesOf(thread);
  const entries = [...earlier, ...own];
  // Trimming counts in tokens of the usual size.
  const scale = bytesPerToken(model.id) / bytesPerToken();
  const fit = (some: Entry[], tokens: number): Prompt =>
    repairHistory(some, model, setup, tokens * scale);

  const window = model.contextTokens * PROMPT_SHARE - setupTokens;
  let prompt = fit(entries, window);
  const limit = (thread.run.historyLimit?.(model.id) ?? Number.POSITIVE_INFINITY) - setupTokens;
  if (earlier.length > 0 && sizeOf(prompt.messages, model) > limit) {
    const needed = sizeOf(fit(own, window).messages, model) + NOTE_TOKENS;
    prompt = fit(entries, Math.min(Math.max(limit, needed), window));
  }
  return shrinks > 0 ? fit(entries, sizeOf(prompt.messages, model) / 2 ** shrinks) : prompt;
}

/** Whether the agent's last call, a moment ago, left most of its prompt in this model's cache. */
function wasCached(thread: Thread, model: Model): boolean {
  const last = recorded(thread, "reply").at(-1);
  if (last?.model !== model.id || last.agent !== thread.agent.name) return false;
  const { inputTokens, cacheReadTokens, cacheWriteTokens } = last.usage;
  return Date.now() - last.at < CACHE_MS && cacheReadTokens + cacheWriteTokens > inputTokens / 2;
}

function sizeOf(messages: Message[], model: Model): number {
  return messages.reduce((sum, message) => sum + tokensOf(message, model.id), 0);
}
