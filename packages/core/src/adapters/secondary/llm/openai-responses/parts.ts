import type { Responses } from "openai/resources/responses/responses";
import type { Part } from "../../../../engine/model/model.ts";
import { toCitations } from "../openai-sdk/fields.ts";

/** An output item, and what its deltas have said so far. */
export interface PartialItem {
  item: Responses.ResponseOutputItem;
  streamed: string;
  done: boolean;
  /** How many characters of a message have been passed on to the listener. */
  emitted: number;
}

export interface Native {
  id?: string;
  phase?: Responses.ResponseOutputMessage["phase"];
  encrypted_content?: string;
  /** The length of each section of the summary, whose words are in the part's text. */
  summary?: number[];
}

export const SUMMARY_BREAK = "\n\n";

/** The reply's parts. A message that repeats an earlier one is left out. */
export function toParts(items: PartialItem[]): Part[] {
  return items.flatMap((partial) => {
    const part = toPart(partial);
    if (part?.type !== "text") return part ?? [];
    if (isCommentary(partial) && !showsCommentary(items)) {
      return { type: "reasoning", text: part.text, native: part.native };
    }
    return earlierAnswers(items, partial).includes(part.text.trim()) ? [] : part;
  });
}

/** A remark on what the model is about to do, which is not its answer. */
export function isCommentary({ item }: PartialItem): boolean {
  return item.type === "message" && item.phase === "commentary";
}

/** Before a tool call it is the turn's visible text, and cannot be taken for the answer. */
export function showsCommentary(items: PartialItem[]): boolean {
  return items.some(({ item }) => item.type === "function_call") && !items.some(isAnswer);
}

export function earlierAnswers(items: PartialItem[], partial: PartialItem): string[] {
  const earlier = items.slice(0, items.indexOf(partial));
  return earlier.filter(isAnswer).map(({ streamed }) => streamed.trim());
}

function isAnswer(partial: PartialItem): boolean {
  return partial.item.type === "message" && partial.streamed !== "" && !isCommentary(partial);
}

function toPart({ item, streamed, done }: PartialItem): Part | undefined {
  switch (item.type) {
    case "message": {
      if (!streamed) return undefined;
      const notes = outputTexts(item).flatMap((content) => content.annotations ?? []);
      const citations = toCitations(notes.filter((note) => note.type === "url_citation"));
      const native: Native = { id: item.id, ...(item.phase && { phase: item.phase }) };
      return { type: "text", text: streamed, ...(citations.length > 0 && { citations }), native };
    }
    case "function_call": {
      const { call_id: id = "", name = "" } = item;
      const text = (done ? item.arguments || streamed : streamed || item.arguments) ?? "";
      return { type: "tool_call", id, name, arguments: text, native: { id: item.id } };
    }
    case "reasoning": {
      const sections = (item.summary ?? []).map((section) => section.text);
      const raw = (item.content ?? []).map((section) => section.text);
      const text = [...sections, ...raw].join(SUMMARY_BREAK) || streamed;
      // The encrypted content of an item that has only begun may be partial.
      if (!done || !item.encrypted_content) return { type: "reasoning", text };
      const summary = sections.map((section) => section.length);
      const native: Native = { id: item.id, encrypted_content: item.encrypted_content, summary };
      return { type: "reasoning", text, native };
    }
    default:
      return done ? { type: "hosted", native: item } : undefined;
  }
}

export function outputTexts(item: Responses.ResponseOutputMessage): Responses.ResponseOutputText[] {
  return (item.content ?? []).filter((content) => content.type === "output_text");
}

export function refusalOf({ item }: PartialItem): string {
  if (item.type !== "message") return "";
  return (item.content ?? []).map((part) => (part.type === "refusal" ? part.refusal : "")).join("");
}

/** Opening a page or looking within one is not billed as a search. */
export function isSearch({ item, done }: PartialItem): boolean {
  if (item.type !== "web_search_call" || !done) return false;
  if ((item.status ?? "completed") !== "completed") return false;
  return (item.action?.type ?? "search") === "search";
}
