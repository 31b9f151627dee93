import { isRecord } from "../../shared/json.ts";

/** Reads a client's item as a chat message, in the shapes that the providers' SDKs give. */
export function clientMessage(item: unknown): { role?: "user" | "assistant"; text: string } {
  if (!isRecord(item)) return { text: typeof item === "string" ? item : "" };
  const { role, content = item.text } = item;
  const blocks: unknown[] = Array.isArray(content) ? content : [content];
  const text = blocks
    .map((block) => (isRecord(block) ? block.text : block))
    .filter((block) => typeof block === "string")
    .join("");
  return text.trim() && (role === "user" || role === "assistant") ? { role, text } : { text };
}
