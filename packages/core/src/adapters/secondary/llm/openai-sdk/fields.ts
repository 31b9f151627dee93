import type { Citation, Message, ModelParams } from "../../../../engine/model/model.ts";
import type { Workarounds } from "../transport/workarounds.ts";

export function toSampling(
  { temperature, topP }: ModelParams,
  workarounds: Workarounds,
): { temperature?: number; top_p?: number } {
  return {
    ...(temperature !== undefined && !workarounds.has("temperature") && { temperature }),
    ...(topP !== undefined && !workarounds.has("top_p") && { top_p: topP }),
  };
}

/** Neither dialect has a flag for a failed tool, so the text has to say it. */
export function toResultText({ text, isError }: Extract<Message, { role: "tool" }>): string {
  return isError ? `Error: ${text}` : text || "(empty)";
}

export function toCitations(pages: ({ url?: string; title?: string } | undefined)[]): Citation[] {
  return pages.flatMap((page) =>
    page?.url ? { url: page.url, title: page.title || page.url } : [],
  );
}
