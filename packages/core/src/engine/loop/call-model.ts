import { randomUUID } from "node:crypto";
import { withinSignals } from "../../shared/abort.ts";
import { RunError } from "../../shared/errors.ts";
import type { AnyAgent } from "../agent.ts";
import { type RequestSetup, repairHistory } from "../history/history.ts";
import { tokensOf } from "../history/trim.ts";
import { type Entry, type EntryOf, ofType } from "../journal/entry.ts";
import { spendOf } from "../journal/summary.ts";
import {
  callsOf,
  type Model,
  type ModelReply,
  type ModelRequest,
  type Part,
  textOf,
} from "../model/model.ts";
import { ModelError } from "../model/model-error.ts";
import { estimateTokens, noUsage, type Usage } from "../model/usage.ts";
import { entriesOf, historyOf, isPublic, notify, record, type Thread, yieldRun } from "./thread.ts";

export interface Attempt {
  agent: AnyAgent;
  model: Model;
  setup: RequestSetup;
  /** How often the provider has found this prompt too long. Each time halves it. */
  shrinks: number;
}

/** The share of the window that a prompt may fill. The rest is for the reply, and for error. */
const PROMPT_SHARE = 0.8;

/** Makes one model call. Whether it gives a reply or not, what it cost is in the journal. */
export async function callModel(thread: Thread, attempt: Attempt): Promise<EntryOf<"reply">> {
  const { run } = thread;
  const { agent, model } = attempt;
  thread.signal.throwIfAborted();
  const { request, prefix, inputTokens } = prepare(thread, attempt);
  const draft = randomUUID().slice(0, 8);
  const turn = ofType(entriesOf(thread), "reply").length;
  let streamed = "";
  const onText = (text: string): void => {
    streamed += text;
    if (isPublic(thread)) run.onText?.({ turn, draft, text });
  };

  await notify(thread, agent, "onModelStart", { model: model.id });
  thread.signal.throwIfAborted();
  let reply: ModelReply;
  try {
    reply = await withinSignals([thread.signal, run.timeBudget?.interrupt], ({ signal }) =>
      model.generate(request, { signal, onText }),
    );
  } catch (error) {
    const reported = error instanceof ModelError ? error.usage : undefined;
    const cancelled = thread.signal.aborted;
    if (reported || streamed || cancelled) {
      const usage = estimate(reported, inputTokens, estimateTokens(streamed));
      const partial = cancelled && streamed ? { text: streamed } : {};
      await record(thread, { type: "spend", model: model.id, usage, ...partial });
    }
    throw !cancelled && run.timeBudget?.interrupt.aborted ? yieldRun(run) : error;
  }

  const outputTokens = tokensOf({ role: "assistant", parts: reply.parts });
  const usage = reply.usage ?? estimate(undefined, inputTokens, outputTokens);
  const spentAll =
    reply.stop === "max_tokens" && usage.outputTokens >= (request.tokenCeiling ?? Infinity);
  const entry = await record(thread, {
    type: "reply",
    agent: agent.name,
    model: model.id,
    draft,
    parts: withUsableIds(reply.parts, [...(run.history ?? []), ...run.journal.entries]),
    stop: spentAll ? "budget" : reply.stop,
    refusal: reply.refusal,
    usage,
    prefix,
  });
  await notify(thread, agent, "onModelEnd", { model: model.id, text: textOf(entry.parts), usage });
  return entry;
}

function prepare(
  thread: Thread,
  { agent, model, setup, shrinks }: Attempt,
): { request: ModelRequest; prefix: string | undefined; inputTokens: number } {
  const { run } = thread;
  // An agent with no guardrail could be asked to repeat what a guarded one was not allowed to say.
  const earlier = historyOf(thread).filter(({ withheld }) => !withheld || thread.guards.length > 0);
  const entries = [...earlier, ...entriesOf(thread)];
  const setupTokens = estimateTokens(JSON.stringify(setup));
  let prompt = repairHistory(
    entries,
    model,
    setup,
    model.contextTokens * PROMPT_SHARE - setupTokens,
  );
  const size = (): number => prompt.messages.reduce((sum, message) => sum + tokensOf(message), 0);
  if (shrinks > 0) prompt = repairHistory(entries, model, setup, size() / 2 ** shrinks);

  const inputTokens = setupTokens + size();
  const tokenCeiling = run.budget?.(spendOf(run.journal.entries), { model: model.id, inputTokens });
  if (tokenCeiling !== undefined && tokenCeiling < MIN_USEFUL_TOKENS) throw budgetReached();
  const request: ModelRequest = {
    ...setup,
    messages: prompt.messages,
    params: agent.definition.params ?? {},
    ...(Number.isFinite(tokenCeiling) && { tokenCeiling }),
  };
  return { request, prefix: prompt.prefix, inputTokens };
}

/** OpenAI refuses a lower limit. */
const MIN_USEFUL_TOKENS = 16;

export function budgetReached(): RunError {
  return new RunError(
    "budget_reached",
    "The run reached its max_credits before it finished. Run it again with a higher ceiling.",
  );
}

/** Fills in what the provider did not get to report. */
function estimate(reported: Usage | undefined, inputTokens: number, outputTokens: number): Usage {
  return {
    ...noUsage,
    ...reported,
    inputTokens: reported?.inputTokens || inputTokens,
    outputTokens: Math.max(reported?.outputTokens ?? 0, outputTokens),
    estimated: true,
  };
}

/** Results and approvals find a call by its id, and some servers send none, or `call_0` each time. */
function withUsableIds(parts: Part[], earlier: Entry[]): Part[] {
  if (callsOf(parts).length === 0) return parts;
  const calls = ofType(earlier, "reply").flatMap((reply) => callsOf(reply.parts));
  const taken = new Set(calls.map((call) => call.id));
  return parts.map((part) => {
    if (part.type !== "tool_call") return part;
    // 40 characters is the most that Chat Completions takes.
    const usable = /^[a-zA-Z0-9][a-zA-Z0-9_-]{0,39}$/.test(part.id) && !taken.has(part.id);
    const id = usable ? part.id : `call_${randomUUID().replaceAll("-", "")}`;
    taken.add(id);
    return { ...part, id };
  });
}
