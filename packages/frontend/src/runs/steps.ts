import type { AgentItem, Item, Run } from "@faregate/client";
import { asAgentItem } from "../api/items.ts";

type ToolResult = Extract<AgentItem, { type: "tool_result" }>;

/** In milliseconds from the start of the run. */
export interface Span {
  from: number;
  to: number;
}

export interface Step extends Span {
  item: Item;
  /** The result, if the step is a tool call that has one. */
  result?: ToolResult;
  /** The time that the model took to request this call, if no message step shows it. */
  asked?: Span;
}

export function elapsedOf({ created_at, updated_at }: Run): number {
  return Date.parse(updated_at) - Date.parse(created_at);
}

/**
 * An item is stamped when it is finished, so it began when the one before it ended. A tool reports
 * its own time, which leaves out the wait for approval. A call and its result are one step.
 */
export function stepsOf(items: Item[], startedAt: string): Step[] {
  const steps: Step[] = [];
  const calls = new Map<string, Step>();
  let previous = { from: 0, to: 0 };
  for (const item of items) {
    const to = Math.max(0, Date.parse(item.created_at) - Date.parse(startedAt));
    const own = asAgentItem(item);
    const call = own?.type === "tool_result" && calls.get(own.call_id);
    const span = { from: Math.min(previous.to, to), to };
    if (call)
      Object.assign(call, {
        result: own,
        from: Math.max(0, to - (Number(own.duration_ms) || 0)),
        to,
      });
    else {
      const step: Step = { item, ...span };
      if (own?.type === "tool_call") calls.set(own.call_id, step);
      if (own?.type === "tool_call" && span.to > span.from)
        Object.assign(step, { asked: span, from: to });
      steps.push(step);
    }
    previous = span;
  }
  return steps;
}
