import { randomUUID } from "node:crypto";
import { withinSignals } from "../../shared/abort.ts";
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
import { type Attempt, prepareCall } from "./prepare-call.ts";
import { isPublic, note, notify, record, recorded, type Thread, yieldRun } from "./thread.ts";

/** Makes one model call. Whether it gives a reply or not, what it cost is in the journal. */
export async function callModel(thread: Thread, attempt: Attempt): Promise<EntryOf<"reply">> {
  const { run, signal } = thread;
  const { model } = attempt;
  signal.throwIfAborted();
  const { request, prefix, planned } = prepareCall(thread, attempt);
  const { inputTokens } = planned;
  const { tokenCeiling, searches, isAll, release } = await run.reservations.reserve(
    planned,
    signal,
  );
  let entry: EntryOf<"reply">;
  try {
    await notify(thread, "onModelStart", { model: model.id });
    const draft = randomUUID().slice(0, 8);
    const limited = {
      ...request,
      ...(tokenCeiling !== undefined && { tokenCeiling }),
      ...(searches !== undefined && { search: { ...request.search, maxUses: searches } }),
    };
    const reply = await generate(thread, model, { request: limited, draft, inputTokens });

    const outputTokens = tokensOf({ role: "assistant", parts: reply.parts }, model.id);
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
        usage: estimate(failure?.usage, inputTokens, estimateTokens(streamed, model.id)),
        ...(cancelled && streamed && { text: streamed }),
        ...((interrupted || failure?.busy) && { unbilled: true as const }),
      });
    }
    throw interrupted ? yieldRun(run) : error;
  }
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
