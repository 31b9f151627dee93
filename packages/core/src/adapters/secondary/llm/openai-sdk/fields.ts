import type {
  Citation,
  Message,
  ModelParams,
  ModelRequest,
} from "../../../../engine/model/model.ts";
import type { Capabilities } from "../capabilities.ts";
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

const MAX_USER_CHARACTERS = 64;

/** OpenAI has replaced `user`, and the servers that imitate it know only that older field. */
export function toUserField(
  { official }: Capabilities,
  request: ModelRequest,
  workarounds: Workarounds,
): { safety_identifier?: string; user?: string } {
  const user = request.user?.slice(0, MAX_USER_CHARACTERS);
  if (!user || workarounds.has("user")) return {};
  return official ? { safety_identifier: user } : { user };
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
