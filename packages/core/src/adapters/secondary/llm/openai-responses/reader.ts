import type { Responses } from "openai/resources/responses/responses";
import type { ModelListener, ModelReply } from "../../../../engine/model/model.ts";
import type { Usage } from "../../../../engine/model/usage.ts";
import type { StreamReader } from "../transport/exchange.ts";
import { ProviderFailure } from "../transport/failure.ts";
import { count, reported } from "../transport/reported-usage.ts";
import { type Draft, isSearch, outputTexts, refusalOf, toPart } from "./parts.ts";

type Item = Responses.ResponseOutputItem;

export function responsesReader(
  listener: ModelListener,
): StreamReader<Responses.ResponseStreamEvent> {
  const drafts: Draft[] = [];
  // Some servers give a message and a call the same index, so the type is part of the key.
  const byPlace = new Map<string, Draft>();
  let refused = "";
  let final: Responses.Response | undefined;
  let incomplete = false;

  const begin = (index: number, item: Item): Draft => {
    const draft = { item, streamed: "", done: false };
    drafts.push(draft);
    byPlace.set(`${item.type}${index}`, draft);
    return draft;
  };
  const draftAt = (index: number, type: Item["type"]): Draft =>
    byPlace.get(`${type}${index}`) ?? begin(index, { type } as Item);
  const say = (draft: Draft, text: string): void => {
    if (!text) return;
    draft.streamed += text;
    listener.onText(text);
  };
  // Not every server sends deltas, so the finished item may hold text that was never streamed.
  const finish = (draft: Draft, item: Item): void => {
    Object.assign(draft, { item, done: true });
    if (item.type !== "message") return;
    const text = outputTexts(item).reduce((all, content) => all + content.text, "");
    if (text.startsWith(draft.streamed)) say(draft, text.slice(draft.streamed.length));
  };
  // Nor does every server close its items. The final response repeats them, in order.
  const reconcile = (output: Item[]): void => {
    const unmatched = [...drafts];
    for (const [index, item] of output.entries()) {
      const at = unmatched.findIndex((draft) => draft.item.type === item.type);
      const draft = (at < 0 ? undefined : unmatched.splice(at, 1)[0]) ?? begin(index, item);
      if (!draft.done) finish(draft, item);
    }
  };

  return {
    read(event): boolean {
      switch (event.type) {
        case "response.output_item.added":
          begin(event.output_index, event.item);
          break;
        case "response.output_text.delta":
          say(draftAt(event.output_index, "message"), event.delta);
          break;
        case "response.refusal.delta":
          refused += event.delta;
          break;
        case "response.reasoning_text.delta":
        case "response.reasoning_summary_text.delta":
          draftAt(event.output_index, "reasoning").streamed += event.delta;
          break;
        case "response.function_call_arguments.delta":
          draftAt(event.output_index, "function_call").streamed += event.delta;
          break;
        case "response.function_call_arguments.done":
          draftAt(event.output_index, "function_call").streamed = event.arguments;
          break;
        case "response.output_item.done":
          finish(draftAt(event.output_index, event.item.type), event.item);
          break;
        case "response.completed":
        case "response.incomplete":
        case "response.failed":
          final = event.response;
          if (event.type === "response.failed" || final.status === "failed") {
            throw new ProviderFailure({ error: final.error });
          }
          incomplete = event.type === "response.incomplete" || final.status === "incomplete";
          reconcile(final.output ?? []);
          return true;
        default:
          if (event.type === "error" || ("error" in event && !event.type)) {
            throw new ProviderFailure(event);
          }
      }
      return false;
    },
    usage: () => toUsage(final?.usage, drafts.filter(isSearch).length),
    reply(): ModelReply | undefined {
      if (!final) return undefined;
      const parts = drafts.flatMap((draft) => toPart(draft) ?? []);
      const refusal = refused || drafts.map(refusalOf).join("");
      if (refusal) return { parts, stop: "refusal", refusal };
      if (final.incomplete_details?.reason === "content_filter") return { parts, stop: "refusal" };
      if (incomplete) return { parts, stop: "max_tokens" };
      return {
        parts,
        stop: parts.some((part) => part.type === "tool_call") ? "tool_calls" : "end",
      };
    },
  };
}

function toUsage(usage: Responses.ResponseUsage | undefined, searches: number): Usage | undefined {
  const input = count(usage?.input_tokens);
  const figures = {
    inputTokens: input,
    outputTokens: Math.max(
      count(usage?.output_tokens),
      input && count(usage?.total_tokens) - input,
    ),
    cacheReadTokens: count(usage?.input_tokens_details?.cached_tokens),
    cacheWriteTokens: count(usage?.input_tokens_details?.cache_write_tokens),
    searches,
  };
  return reported(figures);
}
