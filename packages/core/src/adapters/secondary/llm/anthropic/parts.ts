import type Anthropic from "@anthropic-ai/sdk";
import type { Citation, Part } from "../../../../engine/model/model.ts";
import { parseJson } from "../../../../engine/model/model-json.ts";

/** A content block as it is being streamed. */
export interface PartialBlock {
  block: Anthropic.ContentBlock;
  /** The input of a tool, which arrives as text. */
  json: string;
}

export function toPart({ block, json }: PartialBlock): Part | undefined {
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
      if (!json) return { type: "hosted", native: block };
      // Input that is not JSON was cut off by the output limit, so that step never ran.
      return parseJson(json)
        ? { type: "hosted", native: { ...block, input: parseJson(json) } }
        : undefined;
  }
}

function toText({ text, citations }: Anthropic.TextBlock): Part {
  if (!citations?.length) return { type: "text", text };
  return {
    type: "text",
    text,
    citations: citations.map(toCitation),
    native: citations.map(nativeFields),
  };
}

function toCitation(citation: Anthropic.TextCitation): Citation {
  const url = "url" in citation ? citation.url : "source" in citation ? citation.source : "";
  const title = "title" in citation ? citation.title : citation.document_title;
  return { url, title: title ?? url, ...(citation.cited_text && { quote: citation.cited_text }) };
}

/** The fields that our `Citation` lacks, and that are needed to send the citation back. */
function nativeFields(citation: Anthropic.TextCitation): object {
  if (citation.type !== "web_search_result_location") return citation;
  const { url: _, cited_text: __, title, ...others } = citation;
  return title === null ? { ...others, title } : others;
}
