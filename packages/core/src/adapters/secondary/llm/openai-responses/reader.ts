import type { Responses } from "openai/resources/responses/responses";
import { callsOf, type ModelReply } from "../../../../engine/model/model.ts";
import type { Usage } from "../../../../engine/model/usage.ts";
import { ProviderError } from "../transport/provider-error.ts";
import type { StreamReader } from "../transport/stream.ts";
import { toUsage } from "../transport/usage.ts";
import {
  earlierAnswers,
  isCommentary,
  isSearch,
  outputTexts,
  type PartialItem,
  refusalOf,
  showsCommentary,
  toParts,
} from "./parts.ts";

type Item = Responses.ResponseOutputItem;

export function responsesReader(
  onText: (delta: string) => void,
): StreamReader<Responses.ResponseStreamEvent> {
  const items: PartialItem[] = [];
  // Some servers give a message and a call the same index, so the type is part of the key.
  const byPosition = new Map<string, PartialItem>();
  let refused = "";
  let final: Responses.Response | undefined;
  let incomplete = false;

  const begin = (index: number, item: Item): PartialItem => {
    const partial = { item, streamed: "", done: false, emitted: 0 };
    items.push(partial);
    byPosition.set(`${item.type}${index}`, partial);
    return partial;
  };
  const itemAt = (index: number, type: Item["type"]): PartialItem =>
    byPosition.get(`${type}${index}`) ?? begin(index, { type } as Item);
  const emit = (partial: PartialItem): void => {
    const text = partial.streamed.slice(partial.emitted);
    partial.emitted = partial.streamed.length;
    if (text) onText(text);
  };
  // Commentary is held back, and so is a message for as long as it repeats an earlier one.
  const emitIfAnswer = (partial: PartialItem): void => {
    const repeats = (earlier: string): boolean =>
      partial.done
        ? earlier === partial.streamed.trim()
        : earlier.startsWith(partial.streamed.trim());
    if (!isCommentary(partial) && !earlierAnswers(items, partial).some(repeats)) emit(partial);
  };
  // Not every server sends deltas, so the finished item may hold text that was never streamed.
  const finish = (partial: PartialItem, item: Item): void => {
    Object.assign(partial, { item, done: true });
    if (item.type !== "message") return;
    const text = outputTexts(item).reduce((all, content) => all + content.text, "");
    if (!text.startsWith(partial.streamed.slice(0, partial.emitted))) partial.emitted = Infinity;
    partial.streamed = text || partial.streamed;
    emitIfAnswer(partial);
  };
  // Some servers never mark an item as done. The final response repeats all items, in order.
  const reconcile = (output: Item[]): void => {
    const unmatched = [...items];
    for (const [index, item] of output.entries()) {
      const at = unmatched.findIndex((partial) => partial.item.type === item.type);
      const partial = (at < 0 ? undefined : unmatched.splice(at, 1)[0]) ?? begin(index, item);
      if (!partial.done) finish(partial, item);
    }
  };

  return {
    read(event): boolean {
      switch (event.type) {
        case "response.output_item.added":
          begin(event.output_index, event.item);
          break;
        case "response.output_text.delta": {
          const message = itemAt(event.output_index, "message");
          message.streamed += event.delta ?? "";
          emitIfAnswer(message);
          break;
        }
        case "response.refusal.delta":
          refused += event.delta;
          break;
        case "response.reasoning_text.delta":
        case "response.reasoning_summary_text.delta":
          itemAt(event.output_index, "reasoning").streamed += event.delta;
          break;
        case "response.function_call_arguments.delta":
          itemAt(event.output_index, "function_call").streamed += event.delta;
          break;
        case "response.function_call_arguments.done":
          itemAt(event.output_index, "function_call").streamed = event.arguments;
          break;
        case "response.output_item.done":
          finish(itemAt(event.output_index, event.item.type), event.item);
          break;
        case "response.completed":
        case "response.incomplete":
        case "response.failed":
          final = event.response;
          if (event.type === "response.failed" || final.status === "failed") {
            throw new ProviderError({ error: final.error });
          }
          incomplete = event.type === "response.incomplete" || final.status === "incomplete";
          reconcile(final.output ?? []);
          if (showsCommentary(items)) items.filter(isCommentary).forEach(emit);
          return true;
        default:
          if (event.type === "error" || ("error" in event && !event.type)) {
            throw new ProviderError(event);
          }
      }
      return false;
    },
    parts: () => toParts(items),
    usage: () => readUsage(final?.usage, items.filter(isSearch).length),
    reply(): ModelReply | undefined {
      if (!final) return undefined;
      const parts = toParts(items);
      const refusal = refused || items.map(refusalOf).join("");
      if (refusal) return { parts, stop: "refusal", refusal };
      if (final.incomplete_details?.reason === "content_filter") return { parts, stop: "refusal" };
      if (incomplete) return { parts, stop: "max_tokens" };
      return { parts, stop: callsOf(parts).length > 0 ? "tool_calls" : "end" };
    },
  };
}

function readUsage(
  usage: Responses.ResponseUsage | undefined,
  searches: number,
): Usage | undefined {
  return toUsage({
    input: usage?.input_tokens,
    output: usage?.output_tokens,
    total: usage?.total_tokens,
    cacheRead: usage?.input_tokens_details?.cached_tokens,
    cacheWrite: usage?.input_tokens_details?.cache_write_tokens,
    searches,
  });
}
