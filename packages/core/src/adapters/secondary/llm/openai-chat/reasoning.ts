import type { Part } from "../../../../engine/model/model.ts";
import type { Delta, Detail } from "./chunk.ts";

export interface Reasoning {
  text: string;
  /** Servers that send `reasoning_content` need it back in the next request. Others do not. */
  echo: boolean;
  details: Detail[];
}

interface Native {
  echo?: true;
  details?: Detail[];
  /** The detail that equals the part's text. It is stored blank, so the text is stored once. */
  shared?: { at: number; field: "text" | "summary" };
}

export function addReasoning(reasoning: Reasoning, delta: Delta): void {
  // Some servers fill both fields with the same words.
  const words = delta.reasoning_content || delta.reasoning;
  if (typeof words === "string") reasoning.text += words;
  if (delta.reasoning_content) reasoning.echo = true;
  for (const detail of delta.reasoning_details ?? []) {
    const last = reasoning.details.at(-1);
    const continues = last?.type === detail.type && last?.index === detail.index && !detail.data;
    if (!last || !continues) {
      reasoning.details.push(detail);
      continue;
    }
    if (detail.text) last.text = (last.text ?? "") + detail.text;
    if (detail.summary) last.summary = (last.summary ?? "") + detail.summary;
    if (detail.signature) last.signature = detail.signature;
  }
}

export function toReasoningPart({ text: words, echo, details }: Reasoning): Part | undefined {
  const text = words || details.map((detail) => detail.text ?? detail.summary ?? "").join("");
  if (details.some((detail) => detail.signature || detail.data)) {
    return { type: "reasoning", text, native: toNative(details, text) };
  }
  if (!text) return undefined;
  return { type: "reasoning", text, ...(echo && { native: { echo } satisfies Native }) };
}

function toNative(details: Detail[], text: string): Native {
  for (const field of ["text", "summary"] as const) {
    const at = details.findIndex((detail) => detail[field] === text);
    if (at < 0) continue;
    return { details: details.with(at, { ...details[at], [field]: "" }), shared: { at, field } };
  }
  return { details };
}

/** The fields of an assistant message that give a server its reasoning back. */
export function replayReasoning(parts: Part[]): object {
  const part = parts.find((candidate) => candidate.type === "reasoning");
  if (!part?.native) return {};
  const { details, shared } = part.native as Native;
  if (!details) return { reasoning_content: part.text };
  return {
    reasoning_details: details.map((detail, at) =>
      at === shared?.at ? { ...detail, [shared.field]: part.text } : detail,
    ),
  };
}
