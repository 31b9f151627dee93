import type { Item, ItemBody } from "@faregate/metadata";
import { isRecord } from "../../shared/json.ts";
import { callsOf, textOf } from "../model/model.ts";
import { argumentsOf } from "../model/model-json.ts";
import { showUsage } from "../model/usage.ts";
import { type Entry, ROOT } from "./entry.ts";

/** What the caller may see of an entry: none, one or several items. */
export function itemsOf(entry: Entry, runId: string): Item[] {
  if (entry.scope !== ROOT || entry.withheld) return [];
  const created_at = new Date(entry.at).toISOString();
  return bodiesOf(entry).map((body, index) => ({
    ...body,
    id: itemId(entry, index),
    run_id: runId,
    created_at,
    ...(entry.type === "reply" && index === 0 && { usage: showUsage(entry.usage) }),
  }));
}

/** The entry's UUID, with the item's place in it as the last four digits. */
function itemId(entry: Entry, index: number): string {
  return `item_${entry.id.slice(0, -4)}${index.toString(16).padStart(4, "0")}`;
}

/** The entry with only its first `count` items, for a fork or a rewind that cuts inside it. */
export function firstItemsOf(entry: Entry, count: number): Entry {
  const bodies = bodiesOf(entry);
  if (entry.type !== "reply" || count >= bodies.length) return entry;
  const kept = bodies.slice(0, count);
  const parts = entry.parts.filter((part) =>
    part.type === "tool_call"
      ? kept.some((body) => "call_id" in body && body.call_id === part.id)
      : kept.some(({ type }) => type === (part.type === "text" ? "message" : part.type)),
  );
  // A provider refuses part of a signed reply. With no model named, it is sent without signatures.
  return { ...entry, parts, model: "" };
}

type ClientBody = { type: string } & Record<string, unknown>;

function clientBody(item: unknown): ClientBody {
  if (!isRecord(item)) return { type: "custom", value: item };
  const taken = [
    "id",
    "run_id",
    "created_at",
    "client_fields",
    ...(typeof item.type === "string" ? [] : ["type"]),
  ];
  const own = Object.entries(item).filter(([name]) => taken.includes(name));
  return {
    ...item,
    type: typeof item.type === "string" ? item.type : "custom",
    ...(own.length > 0 && { client_fields: Object.fromEntries(own) }),
  };
}

function bodiesOf(entry: Entry): (ItemBody | ClientBody)[] {
  switch (entry.type) {
    case "client_item":
      return [clientBody(entry.item)];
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
    case "rebill":
    case "notice":
    case "call_parked":
    case "call_started":
    case "step":
    case "client_write":
    case "state":
    case "client_end":
    case "erased":
    case "takeover":
      return [];
  }
}
