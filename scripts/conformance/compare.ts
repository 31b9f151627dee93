import { isDeepStrictEqual } from "node:util";
import type { ModelReply, Part, ToolCall } from "@faregate/core/engine/model/model";
import { ModelError } from "@faregate/core/engine/model/model-error";
import type { Usage } from "@faregate/core/engine/model/usage";
import type { Recording } from "./manifest.ts";
import type { Outcome } from "./replay.ts";

type Expected = Recording["expected"];
/** A name, what the adapter gave, and what the manifest asks for, if it says. */
type Row = [name: string, actual: unknown, expected: unknown];

const STOPS: Record<string, ModelReply["stop"]> = {
  max_tokens: "max_tokens",
  model_context_window_exceeded: "max_tokens",
  length: "max_tokens",
  model_length: "max_tokens",
  incomplete: "max_tokens",
  pause_turn: "paused",
  refusal: "refusal",
  content_filter: "refusal",
};

/** The ways in which the outcome differs from the manifest, once that is put in the port's terms. */
export function compare({ dialect, expected }: Recording, { streamed, result }: Outcome): string[] {
  const rows: Row[] = [
    ["streamed text", streamed, expected.text],
    ...usageRows(dialect, expected, result.usage),
    ...(result instanceof ModelError ? errorRows(expected, result) : replyRows(expected, result)),
  ];
  return rows
    .filter(([, actual, wanted]) => wanted !== undefined && !isDeepStrictEqual(actual, wanted))
    .map(([name, actual, wanted]) => `${name}: expected ${show(wanted)}, got ${show(actual)}`);
}

/** A recording with no final event must fail too. */
function mustFail({ error, stopReason }: Expected): boolean {
  return Boolean(error) || [null, "failed", "error", "in_progress"].includes(stopReason);
}

function errorRows(expected: Expected, { message }: ModelError): Row[] {
  if (!mustFail(expected)) return [["error", message, null]];
  const words = typeof expected.error === "string" ? expected.error : expected.error?.message;
  // The adapter shortens a long message and hides account ids, so only the opening is compared.
  const opening = (words ?? "").trim().split(/\s+/).slice(0, 5).join(" ").slice(0, 100);
  return message.includes(opening) ? [] : [["error", message, words]];
}

function replyRows(expected: Expected, { parts, stop, refusal }: ModelReply): Row[] {
  if (mustFail(expected)) return [["error", null, expected.error ?? "no final event"]];
  const texts = parts.filter((part) => part.type === "text");
  const thoughts = parts.filter((part) => part.type === "reasoning");
  const calls = expected.toolCalls.map((call) => ({
    id: call.id ?? "",
    name: call.name,
    arguments: call.invalidArgumentsText ?? call.arguments,
  }));
  // The adapter puts a blank line between the sections of a summary, and the manifest does not.
  const unbroken = (text: string | undefined): string | undefined => text?.replaceAll("\n", "");
  return [
    ["text", texts.map((part) => part.text).join(""), expected.text],
    ["reasoning", unbroken(thoughts.map((t) => t.text).join("")), unbroken(expected.reasoningText)],
    ["refusal", refusal, expected.refusalText || undefined],
    ["tool calls", parts.filter((part) => part.type === "tool_call").map(readCall), calls],
    ["stop", stop, expectedStop(expected)],
    ["citations", texts.flatMap((part) => part.citations ?? []).length, expected.citationCount],
    ["signatures", lengths(thoughts, "signature"), expected.signatureLengths?.filter(Boolean)],
    [
      "encrypted reasoning",
      lengths(thoughts, "encrypted_content"),
      expected.encryptedContentLengths?.filter(Boolean),
    ],
  ];
}

function expectedStop(expected: Expected): ModelReply["stop"] {
  if (expected.refusalText || expected.incompleteReason === "content_filter") return "refusal";
  return STOPS[expected.stopReason ?? ""] ?? (expected.toolCalls.length > 0 ? "tool_calls" : "end");
}

function usageRows(dialect: Recording["dialect"], expected: Expected, usage?: Usage): Row[] {
  const raw = expected.usage ?? {};
  const [input, output] = [expected.inputTokens ?? 0, expected.outputTokens ?? 0];
  const written = raw.cache_creation_input_tokens ?? 0;
  const cached =
    raw.cache_read_input_tokens ??
    (raw.input_tokens_details ?? raw.prompt_tokens_details)?.cached_tokens ??
    raw.prompt_cache_hit_tokens ??
    raw.cached_tokens ??
    0;
  // The port counts cached input and reasoning, which some providers leave out of these figures.
  const allInput = dialect === "anthropic" ? input + cached + written : input;
  const allOutput = Math.max(output, input && (raw.total_tokens ?? 0) - allInput);
  // What a broken stream cost is estimated, and must be no less than the provider had reported.
  if (usage?.estimated && mustFail(expected)) {
    const covers = usage.inputTokens >= allInput && usage.outputTokens >= allOutput;
    return [["estimate covers the reported tokens", covers, true]];
  }
  return [
    ["input tokens", usage?.inputTokens ?? 0, allInput],
    ["output tokens", usage?.outputTokens ?? 0, allOutput],
    ["cached tokens", usage?.cacheReadTokens ?? 0, cached],
    ["searches", usage?.searches ?? 0, raw.server_tool_use?.web_search_requests ?? undefined],
  ];
}

function readCall({ id, name, arguments: text }: ToolCall): object {
  try {
    return { id, name, arguments: JSON.parse(text.trim() || "{}") };
  } catch {
    return { id, name, arguments: text };
  }
}

function lengths(parts: Part[], field: string): number[] {
  return parts.flatMap((part) => (part.native as Record<string, string>)?.[field]?.length ?? []);
}

function show(value: unknown): string {
  return String(JSON.stringify(value)).slice(0, 300);
}
