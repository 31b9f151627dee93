import { createHash } from "node:crypto";
import type { OpenAI } from "openai";
import { callsOf, type Message, type Part, textOf } from "../../../../engine/model/model.ts";
import { toResultText } from "../openai-sdk/fields.ts";
import { replayReasoning } from "./reasoning.ts";

type ChatMessage = OpenAI.ChatCompletionMessageParam;

const MISTRAL = /(mis|mix|magis|codes|devs|minis|pix)tral/i;
/** Their chat templates fail on two user messages in a row, or on one after a tool's result. */
const ALTERNATING = new RegExp(`${MISTRAL.source}|gemma`, "i");

/** Gemini wants a signature on every turn's first call. This one is for calls it did not make. */
const UNSIGNED = { google: { thought_signature: "skip_thought_signature_validator" } };

/** `replay` says whether reasoning and signatures go back. */
export function toMessages(model: string, history: Message[], replay: boolean): ChatMessage[] {
  const messages = history.flatMap((message): ChatMessage | ChatMessage[] => {
    if (message.role === "user") return { role: "user", content: message.text };
    if (message.role === "assistant") return toAssistant(model, message.parts, replay) ?? [];
    const content = toResultText(message);
    return { role: "tool", tool_call_id: toCallId(model, message.callId), content };
  });
  return ALTERNATING.test(model) ? alternate(messages) : messages;
}

function toAssistant(model: string, parts: Part[], replay: boolean): ChatMessage | undefined {
  const content = textOf(parts);
  const calls = callsOf(parts).map(({ id, name, arguments: text, native }, index) => {
    const placeholder = index === 0 && /gemini/i.test(model) ? UNSIGNED : undefined;
    const extra_content = replay ? (native ?? placeholder) : undefined;
    return {
      id: toCallId(model, id),
      type: "function" as const,
      function: { name, arguments: text },
      ...(extra_content ? { extra_content } : {}),
    };
  });
  if (!content && calls.length === 0) return undefined;
  // DeepSeek wants the field beside every call, even one that another model made.
  const blank = calls.length > 0 && /^deepseek-(?!ai)/.test(model) && { reasoning_content: "" };
  return {
    role: "assistant",
    content: content || null,
    ...(calls.length > 0 && { tool_calls: calls }),
    ...(replay && { ...blank, ...replayReasoning(parts) }),
  };
}

/** Mistral takes only ids of exactly nine letters and digits. */
function toCallId(model: string, id: string): string {
  if (!MISTRAL.test(model) || /^[a-zA-Z0-9]{9}$/.test(id)) return id;
  return createHash("sha256").update(id).digest("base64").replace(/\W/g, "").slice(0, 9);
}

function alternate(messages: ChatMessage[]): ChatMessage[] {
  const result: ChatMessage[] = [];
  for (const message of messages) {
    const previous = result.at(-1);
    if (message.role === "user" && previous?.role === "user") {
      previous.content = `${previous.content}\n\n${message.content}`;
    } else if (message.role === "user" && previous?.role === "tool") {
      result.push({ role: "assistant", content: "(Result received.)" }, message);
    } else {
      result.push(message);
    }
  }
  return result;
}

/**
 * Claude caches a prompt only up to a marker, also behind a gateway such as OpenRouter. Writing to
 * the cache costs extra, so the conversation is marked only where another turn is likely.
 */
export function withCacheMarkers(messages: ChatMessage[], hasTools: boolean): ChatMessage[] {
  const goesOn = hasTools || messages.some(({ role }) => role === "assistant");
  return messages.map((message, index) => {
    const marked = message.role === "system" || (goesOn && index === messages.length - 1);
    if (!marked || !message.content) return message;
    const part = { type: "text", text: message.content, cache_control: { type: "ephemeral" } };
    return { ...message, content: [part] } as ChatMessage;
  });
}
