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

/** Checks the fields as well as `type`, since a client-driven run may store any fields. */
export function asAgentItem(item: Item): AgentItem | undefined {
  const fields: Record<string, unknown> = item;
  const fits = TEXT_FIELDS.get(item.type)?.every((name) => typeof fields[name] === "string");
  return fits ? (item as AgentItem) : undefined;
}

export function bodyOf({ id: _id, run_id: _run, created_at: _at, ...body }: Item): object {
  return body;
}
