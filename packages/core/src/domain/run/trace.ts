import type * as Wire from "@faregate/metadata";
import { type AnyAgent, handoffsOf } from "../../engine/agent.ts";
import type { Entry } from "../../engine/journal/entry.ts";
import { itemsOf } from "../../engine/journal/items.ts";
import type { RunErrorType } from "../../shared/errors.ts";
import { codeAgent } from "../code-agents.ts";
import type { Config } from "../config.ts";

// All that `trace: "operator"` keeps from a customer is decided here. A run records the setting
// when it is accepted, and its journal entries and the end of its turn carry it too, since a fork
// shows those without the run. Nothing is removed from what is stored.

/** A record of a run, or of part of one. */
interface Traced {
  trace?: "operator";
}

/**
 * `"operator"` if the agent says so, or any that it can hand off to. Otherwise a customer could
 * read an agent's trace by storing one of their own that hands off to it.
 */
export function traceOf(agent: AnyAgent): Traced["trace"] {
  // By name, since a function of handoffs may make its agents anew on each call.
  const reached = new Map([[agent.name, agent]]);
  for (const one of reached.values()) {
    if (one.definition.trace === "operator") return "operator";
    for (const next of handoffsOf(one)) if (!reached.has(next.name)) reached.set(next.name, next);
  }
  return undefined;
}

/** The setting as it is deployed. Turning it on also hides the runs that came before. */
export function deployedTrace(config: Config, agentName: string): Traced["trace"] {
  const agent = codeAgent(config, agentName);
  return agent && traceOf(agent);
}

export function withTrace<Record extends Traced>(record: Record, trace: Traced["trace"]): Record {
  return trace ? { ...record, trace } : record;
}

/** The items of an entry that its customer may see. `itemsOf` gives all, under the same ids. */
export function customerItemsOf(entry: Entry, runId: string): Wire.Item[] {
  const items = itemsOf(entry, runId);
  if (!entry.trace || entry.type === "client_item") return items;
  return items.filter(({ type }) => type === "message").map(({ usage: _, ...item }) => item);
}

export function customerStopReason({
  stopReason,
  trace,
}: Traced & { stopReason: Wire.StopReason }): Wire.StopReason {
  return trace && stopReason === "handoff" ? "end_turn" : stopReason;
}

/** A call that waits for approval stays: nobody can approve what they cannot see. */
export function customerRun(run: Wire.Run, trace: Traced["trace"]): Wire.Run {
  if (!trace) return run;
  const { stop_reason: stopReason, error } = run;
  return {
    ...run,
    model: null,
    last_agent: run.agent,
    stop_reason: stopReason && customerStopReason({ stopReason, trace }),
    error: error && plainError(error),
  };
}

const OUR_FAULT = "The agent failed, because of a fault on our side.";

/**
 * The engine's own messages may name a model, a tool or a guardrail, or quote one. That of
 * `invalid_input` is written for the caller.
 */
const PLAIN_MESSAGES: Record<Exclude<RunErrorType, "invalid_input">, string> = {
  max_turns_reached: "The agent could not finish in the steps that it is allowed.",
  budget_reached: "The run reached its limit before it finished.",
  guardrail_blocked: "The agent cannot help with this request.",
  refusal: "The agent cannot help with this request.",
  invalid_output: "The agent gave no valid answer. Try again.",
  provider_error: "The agent is not available. Try again later.",
  unsupported: OUR_FAULT,
  tool_source_error: OUR_FAULT,
  agent_error: OUR_FAULT,
};

function plainError({ type, message }: NonNullable<Wire.Run["error"]>): Wire.Run["error"] {
  const plain: Record<string, string | undefined> = PLAIN_MESSAGES;
  return {
    type: type === "tool_source_error" ? "agent_error" : type,
    message: plain[type] ?? message,
  };
}

/** What stands for the default model's id where it would tell what an agent runs on. */
const PRIVATE_MODEL = "private";

/** The default model, as anyone may know it. `offline` is no secret: it warns of placeholders. */
export function publicModel(settings: { config: Config; defaultModel: string }): string {
  const { config, defaultModel } = settings;
  return defaultModel !== "offline" && config.agents.some(traceOf) ? PRIVATE_MODEL : defaultModel;
}
