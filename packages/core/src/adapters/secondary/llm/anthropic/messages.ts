import type Anthropic from "@anthropic-ai/sdk";
import type { Message, Part } from "../../../../engine/model/model.ts";

type Block = Anthropic.ContentBlockParam;

/** `replay` says whether signed and encrypted blocks go back. */
export function toMessages(history: Message[], replay: boolean): Anthropic.MessageParam[] {
  const messages: { role: "user" | "assistant"; content: Block[] }[] = [];
  const answered = new Set(history.flatMap(hostedResultIds));
  const current = history.findLastIndex((message) => message.role === "user");
  for (const [index, message] of history.entries()) {
    // The API refuses a search with no result in an earlier turn. In the current turn it runs it.
    const unanswered = (block: Block): boolean =>
      block.type === "server_tool_use" && index < current && !answered.has(block.id);
    const content = toBlocks(message, replay).filter((block) => !unanswered(block));
    // A reply that was cut off may end in thinking, which is refused as a last block.
    while (content.at(-1)?.type.endsWith("thinking")) content.pop();
    const role = message.role === "assistant" ? "assistant" : "user";
    // All results of one turn must be in one message, and so must a paused reply and its rest.
    const previous = messages.at(-1);
    if (previous?.role === role) previous.content.push(...content);
    else if (content.length > 0) messages.push({ role, content });
  }
  return messages;
}

function toBlocks(message: Message, replay: boolean): Block[] {
  switch (message.role) {
    case "user":
      return [{ type: "text", text: message.text.trim() ? message.text : "(empty)" }];
    case "tool": {
      const result = { tool_use_id: message.callId, content: message.text || "(empty)" };
      return [{ type: "tool_result", ...result, ...(message.isError && { is_error: true }) }];
    }
    case "assistant":
      return message.parts.flatMap((part) => toBlock(part, replay ? part.native : undefined) ?? []);
  }
}

function toBlock(part: Part, native: unknown): Block | undefined {
  switch (part.type) {
    case "text": {
      // Cited answers come with blocks of mere white space, which are refused on the way back.
      if (!part.text.trim()) return undefined;
      const citations = (native as object[] | undefined)?.map((rest, index) => {
        const { url, title, quote = "" } = part.citations?.[index] ?? {};
        return { url, title, cited_text: quote, ...rest } as Anthropic.TextCitationParam;
      });
      return { type: "text", text: part.text, ...(citations && { citations }) };
    }
    case "reasoning": {
      const signed = native as { signature: string } | { data: string } | undefined;
      if (!signed) return undefined;
      return "data" in signed
        ? { type: "redacted_thinking", data: signed.data }
        : { type: "thinking", thinking: part.text, signature: signed.signature };
    }
    case "tool_call":
      return { type: "tool_use", id: part.id, name: part.name, input: JSON.parse(part.arguments) };
    case "hosted":
      return native as Block | undefined;
  }
}

function hostedResultIds(message: Message): unknown[] {
  if (message.role !== "assistant") return [];
  return message.parts
    .filter((part) => part.type === "hosted")
    .map((part) => (part.native as { tool_use_id?: string }).tool_use_id);
}
