import type { FakeReply } from "./types.ts";

/** A scripted reply with its defaults filled in. */
export interface Turn extends Pick<FakeReply, "thinking" | "citations" | "stop"> {
  serial: number;
  chunks: string[] | AsyncIterable<string>;
  hasText: boolean;
  calls: { id: string; name: string; pieces: string[] }[];
  usage: { input: number; output: number; cached: number } | undefined;
  unfinished: boolean;
}

export function toTurn(reply: FakeReply, serial: number): Turn {
  const { text = "", calls = [], usage = { input: 100, output: 20 } } = reply;
  return {
    thinking: reply.thinking,
    citations: reply.citations,
    stop: reply.stop,
    serial,
    chunks: typeof text === "string" ? [text].filter(Boolean) : text,
    hasText: text !== "",
    calls: calls.map((call, index) => ({
      id: call.id ?? `call_${serial}_${index}`,
      name: call.name,
      pieces: halves(call.arguments),
    })),
    usage: usage ? { cached: 0, ...usage } : undefined,
    unfinished: Boolean(reply.cut ?? reply.hang),
  };
}

function halves(input: object | string): string[] {
  const text = typeof input === "string" ? input : JSON.stringify(input);
  const middle = text.length >> 1;
  return [text.slice(0, middle), text.slice(middle)];
}
