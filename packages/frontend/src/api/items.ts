import type { AgentItem, Item } from "@faregate/client";

/** The fields that must be text for an item to be of that type. */
const TEXT_FIELDS = new Map([
  ["message", ["role", "content"]],
  ["reasoning", ["content"]],
  ["tool_call", ["call_id", "name"]],
  ["tool_result", ["call_id", "name"]],
  ["handoff", ["from", "to"]],
  ["guardrail", ["name", "stage"]],
]);

/** A client that drives a run may write any fields under any type, so the type alone proves nothing. */
export function known(item: Item): AgentItem | undefined {
  const fields: Record<string, unknown> = item;
  const fits = TEXT_FIELDS.get(item.type)?.every((name) => typeof fields[name] === "string");
  return fits ? (item as AgentItem) : undefined;
}

export function bodyOf({ id: _id, run_id: _run, created_at: _at, ...body }: Item): object {
  return body;
}
