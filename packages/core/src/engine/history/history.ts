import { createHash, type Hash } from "node:crypto";
import { asText } from "../../shared/json.ts";
import { clientMessage } from "../journal/client-message.ts";
import { type Entry, type EntryOf, ofType } from "../journal/entry.ts";
import {
  callsOf,
  type Message,
  type Model,
  type ModelRequest,
  type Part,
  textOf,
} from "../model/model.ts";
import { argumentsOf } from "../model/model-json.ts";
import { type Exchange, trim } from "./trim.ts";

/** The parts of a model request that stay the same from turn to turn. */
export type RequestSetup = Pick<ModelRequest, "system" | "tools" | "outputSchema" | "webSearch">;

export interface Prompt {
  messages: Message[];
  /** A digest of all that is sent, for a model that signs it. */
  prefix?: string;
}

/**
 * Turns any list of entries, cut anywhere, into messages that every provider accepts and that fit
 * in `maxTokens`. It is the only way from the journal to a model, and it changes nothing stored.
 */
export function repairHistory(
  entries: Entry[],
  model: Pick<Model, "id" | "signsPrefix">,
  setup: RequestSetup,
  maxTokens: number,
): Prompt {
  const exchanges = trim(toExchanges(entries), maxTokens);
  const digest = model.signsPrefix ? createHash("sha256").update(JSON.stringify(setup)) : undefined;
  const messages: Message[] = [];
  const send = (message: Message): void => {
    messages.push(message);
    digest?.update(JSON.stringify(message));
  };

  let paused = false;
  for (const [index, exchange] of exchanges.entries()) {
    if (exchange.role === "user") {
      send({ role: "user", text: exchange.text });
      continue;
    }
    // Anthropic wants the first message to be the user's.
    if (messages.length === 0) send({ role: "user", text: "(The conversation goes on.)" });
    const { reply } = exchange;
    const intact =
      // Signed and encrypted blocks mean something only to the model that made them.
      reply?.model === model.id &&
      // Anthropic refuses a signature once anything before it has changed.
      (!digest || reply.prefix === hashOf(digest)) &&
      // A paused reply holds a search with no result, and only the model's next reply has it.
      (reply.stop !== "paused" || exchanges[index + 1]?.role !== "user");
    const parts = intact ? withoutLoneReasoning(exchange.parts) : portable(exchange.parts);
    paused = intact && reply.stop === "paused";
    // An empty message is refused, as is an empty text block.
    if (parts.length > 0) send({ role: "assistant", parts });
    exchange.results.forEach(send);
  }
  // A last message of the assistant's own would be a prefill, which current models refuse.
  const last = messages.at(-1);
  if (!last || (last.role === "assistant" && !paused)) send({ role: "user", text: "Go on." });
  return { messages, ...(digest && { prefix: hashOf(digest) }) };
}

/** Puts each reply together with its results, so that trimming cannot separate them. */
function toExchanges(entries: Entry[]): Exchange[] {
  const results = new Map(ofType(entries, "tool_result").map((result) => [result.callId, result]));
  const task = entries.findLast((entry) => entry.type === "input");
  const exchanges: Exchange[] = [];
  for (const entry of entries) {
    if (entry.type === "input") {
      const text = entry.prompt ?? entry.text;
      exchanges.push({ role: "user", text: text.trim() ? text : "(empty)", keep: entry === task });
    } else if (entry.type === "notice") {
      exchanges.push({ role: "user", text: entry.text });
    } else if (entry.type === "reply") {
      exchanges.push(replyExchange(entry, results));
    } else if (entry.type === "answer") {
      exchanges.push(...answerExchanges(entry.text, exchanges.at(-1)));
    } else if (entry.type === "client_item") {
      const { role, text } = clientMessage(entry.item);
      if (role === "user") exchanges.push({ role, text });
      if (role === "assistant")
        exchanges.push({ role, parts: [{ type: "text", text }], results: [] });
    }
  }
  return exchanges;
}

function replyExchange(
  reply: EntryOf<"reply">,
  results: Map<string, EntryOf<"tool_result">>,
): Exchange {
  const parts = reply.parts.flatMap((part): Part[] => {
    if (part.type === "text") return part.text === "" && !part.native ? [] : [part];
    if (part.type !== "tool_call") return [part];
    // Providers parse the arguments of past calls, and refuse any that are not an object.
    const legal = part.arguments.trim() !== "" && argumentsOf(part.arguments) !== undefined;
    return [{ ...part, name: legalName(part.name), arguments: legal ? part.arguments : "{}" }];
  });
  return {
    role: "assistant",
    reply,
    parts,
    // Every call has a result, in the order of the calls, and no result is without its call.
    results: callsOf(parts).map(({ id, name }) => {
      const known = results.get(id);
      const text = known ? asText(known.result) || "(empty)" : "The call gave no result.";
      return { role: "tool", callId: id, name, text, isError: known?.isError ?? true };
    }),
  };
}

/** `finish` and `render` can show the user more than the model wrote. Later turns need that text. */
function answerExchanges(text: string, before: Exchange | undefined): Exchange[] {
  if (before?.role !== "assistant" || before.results.length > 0) {
    return [{ role: "assistant", parts: [{ type: "text", text }], results: [] }];
  }
  if (textOf(before.parts) === text) return [];
  return [{ role: "user", text: `(From your answer, the user was shown this.)\n\n${text}` }];
}

/** The parts that any model accepts: text and tool calls, without a provider's own data. */
function portable(parts: Part[]): Part[] {
  const text = textOf(parts);
  return [
    ...(text.trim() ? [{ type: "text" as const, text }] : []),
    ...callsOf(parts).map(({ native: _, ...call }) => call),
  ];
}

/** OpenAI refuses a reasoning item that is not followed by the item that it led to. */
function withoutLoneReasoning(parts: Part[]): Part[] {
  const leadsTo = (part: Part): boolean =>
    part.type === "text" ? part.text.trim() !== "" : part.type !== "reasoning";
  return parts.slice(0, parts.findLastIndex(leadsTo) + 1);
}

/** A model may invent a name that its provider would not take back. */
function legalName(name: string): string {
  return name.replace(/[^a-zA-Z0-9_-]/g, "_").slice(0, 64) || "unnamed";
}

function hashOf(digest: Hash): string {
  return digest.copy().digest("base64url").slice(0, 22);
}
