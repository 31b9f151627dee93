import type { Item, ItemBody } from "@faregate/metadata";
import { callsOf, type Entry, ROOT, textOf } from "./entry.ts";
import { argumentsOf } from "./json.ts";

/** What the caller may see of an entry: none, one or several items. */
export function itemsOf(entry: Entry, runId: string): Item[] {
  if (entry.scope !== ROOT || entry.withheld) return [];
  const created_at = new Date(entry.at).toISOString();
  return bodiesOf(entry).map((body, index) => ({
    ...body,
    id: itemId(entry, index),
    run_id: runId,
    created_at,
  }));
}

/** The entry's UUID, with the item's place in it as the last four digits. */
function itemId(entry: Entry, index: number): string {
  return `item_${entry.id.slice(0, -4)}${index.toString(16).padStart(4, "0")}`;
}

function bodiesOf(entry: Entry): ItemBody[] {
  switch (entry.type) {
    case "input":
      return [{ type: "message", role: "user", content: entry.text }];
    case "answer":
      return [{ type: "message", role: "assistant", content: entry.text }];
    case "reply": {
      const thoughts = entry.parts.flatMap(
        (part) => (part.type === "reasoning" && part.text) || [],
      );
      const content = textOf(entry.parts);
      return [
        ...(thoughts.length > 0
          ? [{ type: "reasoning" as const, content: thoughts.join("\n\n") }]
          : []),
        ...(content ? [{ type: "message" as const, role: "assistant" as const, content }] : []),
        ...callsOf(entry.parts).map((call) => ({
          type: "tool_call" as const,
          call_id: call.id,
          name: call.name,
          arguments: argumentsOf(call.arguments) ?? call.arguments,
        })),
      ];
    }
    case "tool_result": {
      const { callId: call_id, name, result, isError: is_error, durationMs: duration_ms } = entry;
      return [{ type: "tool_result", call_id, name, result, is_error, duration_ms }];
    }
    case "handoff":
      return [{ type: "handoff", from: entry.from, to: entry.to }];
    case "guardrail": {
      const { name, stage, reason } = entry;
      return [{ type: "guardrail", name, stage, passed: reason === null, reason }];
    }
    case "setup":
    case "spend":
    case "notice":
    case "call_parked":
    case "call_started":
    case "step":
    case "takeover":
      return [];
  }
}
