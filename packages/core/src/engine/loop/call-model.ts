import { randomUUID } from "node:crypto";
import { withinSignals } from "../../shared/abort.ts";
import { fingerprint } from "../../shared/ids.ts";
import { type RequestSetup, repairHistory } from "../history/history.ts";
import { tokensOf } from "../history/trim.ts";
import { type Entry, type EntryOf, ofType } from "../journal/entry.ts";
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
import {
  entriesOf,
  historyOf,
  isPublic,
  note,
  notify,
  record,
  recorded,
  type Thread,
  yieldRun,
} from "./thread.ts";

export interface Attempt {
  model: Model;
  setup: RequestSetup;
  /** How often the provider has found this prompt too long. Each time halves it. */
  shrinks: number;
}

/** The share of the window that a prompt may fill. The rest is for the reply, and for error. */
const PROMPT_SHARE = 0.8;

/** Makes one model call. Whether it gives a reply or not, what it cost is in the journal. */
export async function callModel(thread: Thread, attempt: Attempt): Promise<EntryOf<"reply">> {
  const { run, signal } = thread;
  const { model } = attempt;
  signal.throwIfAborted();
  const { request, prefix, inputTokens } = prepare(thread, attempt);
  const { tokenCeiling, isAll, release } = await run.reservations.reserve(
    { model: model.id, inputTokens },
    signal,
  );
  let entry: EntryOf<"reply">;
  try {
    await notify(thread, "onModelStart", { model: model.id });
    const draft = randomUUID().slice(0, 8);
    const limited = tokenCeiling === undefined ? request : { ...request, tokenCeiling };
    const reply = await generate(thread, model, { request: limited, draft, inputTokens });

    const outputTokens = tokensOf({ role: "assistant", parts: reply.parts });
    const usage = reply.usage ?? estimate(undefined, inputTokens, outputTokens);
    const spentAll =
      isAll && reply.stop === "max_tokens" && usage.outputTokens >= (tokenCeiling ?? Infinity);
    entry = note(thread, {
      type: "reply",
      agent: thread.agent.name,
      model: model.id,
      draft,
      parts: withUsableIds(reply.parts, [...(run.history ?? []), ...run.journal.entries]),
      stop: spentAll ? "budget" : reply.stop,
      refusal: reply.refusal,
      usage,
      prefix,
    });
  } finally {
    release();
  }
  await run.journal.flush();
  await notify(thread, "onModelEnd", {
    model: model.id,
    text: textOf(entry.parts),
    usage: entry.usage,
  });
  return entry;
}

/** Streams the reply. If the call fails, it journals what the call cost until then. */
async function generate(
  thread: Thread,
  model: Model,
  { request, draft, inputTokens }: { request: ModelRequest; draft: string; inputTokens: number },
): Promise<ModelReply> {
  const { run } = thread;
  const interrupt = run.timeBudget?.interrupt;
  thread.signal.throwIfAborted();
  if (interrupt?.aborted) throw yieldRun(run);
  const turn = recorded(thread, "reply").length;
  let streamed = "";
  const onText = (text: string): void => {
    streamed += text;
    if (isPublic(thread)) run.onText?.({ turn, draft, text });
  };
  try {
    return await withinSignals([thread.signal, interrupt], ({ signal }) =>
      model.generate(request, { signal, onText }),
    );
  } catch (error) {
    const failure = error instanceof ModelError ? error : undefined;
    const cancelled = thread.signal.aborted;
    const interrupted = !cancelled && interrupt?.aborted;
    if (failure?.usage || streamed || cancelled || interrupted) {
      await record(thread, {
        type: "spend",
        model: model.id,
        usage: estimate(failure?.usage, inputTokens, estimateTokens(streamed)),
        ...(cancelled && streamed && { text: streamed }),
        ...((interrupted || failure?.busy) && { unbilled: true as const }),
      });
    }
    throw interrupted ? yieldRun(run) : error;
  }
}

function prepare(
  thread: Thread,
  { model, setup, shrinks }: Attempt,
): { request: ModelRequest; prefix: string | undefined; inputTokens: number } {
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

  const { params = {}, webSearch } = thread.agent.definition;
  const { accountId } = thread.run.context;
  const request: ModelRequest = {
    ...setup,
    messages: prompt.messages,
    params,
    ...(typeof webSearch === "object" && { search: webSearch }),
    // Enough for the provider to tell customers apart, and of no use to find one.
    ...(accountId !== null && { user: fingerprint(["customer", accountId]) }),
  };
  return { request, prefix: prompt.prefix, inputTokens: setupTokens + size() };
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
