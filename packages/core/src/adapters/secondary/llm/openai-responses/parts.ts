import type { Responses } from "openai/resources/responses/responses";
import type { Part } from "../../../../engine/model/model.ts";
import { toCitations } from "../openai-sdk/fields.ts";

/** An output item, and what its deltas have said so far. */
export interface PartialItem {
  item: Responses.ResponseOutputItem;
  streamed: string;
  done: boolean;
}

export interface Native {
  id?: string;
  phase?: Responses.ResponseOutputMessage["phase"];
  encrypted_content?: string;
  /** The length of each section of the summary, whose words are in the part's text. */
  summary?: number[];
}

export const SUMMARY_BREAK = "\n\n";

export function toPart({ item, streamed, done }: PartialItem): Part | undefined {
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
  if (item.type !== "web_search_call" || !done || item.status === "failed") return false;
  return (item.action?.type ?? "search") === "search";
}
