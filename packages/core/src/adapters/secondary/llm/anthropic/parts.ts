import type Anthropic from "@anthropic-ai/sdk";
import type { Citation, Part } from "../../../../engine/model/model.ts";

/** A content block as it is being streamed. */
export interface Draft {
  block: Anthropic.ContentBlock;
  /** The input of a tool, which arrives as text. */
  json: string;
}

export function toPart({ block, json }: Draft): Part | undefined {
  switch (block.type) {
    case "text":
      return block.text || block.citations?.length ? toText(block) : undefined;
    case "thinking": {
      // Thinking that was cut off has no signature, and so cannot go back.
      const { thinking: text = "", signature } = block;
      return { type: "reasoning", text, ...(signature && { native: { signature } }) };
    }
    case "redacted_thinking":
      return { type: "reasoning", text: "", native: { data: block.data } };
    case "tool_use": {
      const whole = Object.keys(block.input ?? {}).length > 0 ? JSON.stringify(block.input) : "";
      return { type: "tool_call", id: block.id, name: block.name, arguments: json || whole };
    }
    default:
      try {
        return { type: "hosted", native: json ? { ...block, input: JSON.parse(json) } : block };
      } catch {
        // The output limit cut its input, so it never ran.
        return undefined;
      }
  }
}

function toText({ text, citations }: Anthropic.TextBlock): Part {
  if (!citations?.length) return { type: "text", text };
  return { type: "text", text, citations: citations.map(toCitation), native: citations.map(rest) };
}

function toCitation(citation: Anthropic.TextCitation): Citation {
  const url = "url" in citation ? citation.url : "source" in citation ? citation.source : "";
  const title = "title" in citation ? citation.title : citation.document_title;
  return { url, title: title ?? url, ...(citation.cited_text && { quote: citation.cited_text }) };
}

/** What it takes, with the `Citation`, to give the provider its own back. */
function rest(citation: Anthropic.TextCitation): object {
  if (citation.type !== "web_search_result_location") return citation;
  const { url: _, cited_text: __, title, ...others } = citation;
  return title === null ? { ...others, title } : others;
}
