import { unlessAborted } from "../../shared/abort.ts";
import { messageOf, RunError } from "../../shared/errors.ts";
import { sizeOf, toStorable } from "../../shared/json.ts";
import type { AnyAgent } from "../agent.ts";
import type { Guardrail } from "../guardrail.ts";
import type { HookEvents, Hooks } from "../hooks.ts";
import {
  type Entry,
  type EntryData,
  type EntryHeader,
  type EntryOf,
  newEntry,
  ofType,
  ROOT,
} from "../journal/entry.ts";
import { MAX_JOURNAL_BYTES } from "../journal/journal.ts";
import type { ModelError } from "../model/model-error.ts";
import type { BudgetReservations } from "./budget.ts";
import { type Execution, type PendingCall, Suspension } from "./execution.ts";

/** The state that all the agents of one run share during one call of `execute`. */
export interface RunState extends Execution {
  files: Map<string, string>;
  /** Calls found waiting for the caller's decision. */
  pending: PendingCall[];
  /** The size of the tool results and fetched responses so far. */
  resultBytes: number;
  /** Whether some work was put off for lack of time. */
  yielded: boolean;
  /** When to go on, if some work was put off for a busy provider. */
  parkedUntil?: number;
  /** Why each model gave way to a fallback, by its id. It is not tried again. */
  down: Map<string, ModelError>;
  reservations: BudgetReservations;
  /** Runs a nested agent. It is passed in, since the loop and the steps would import each other. */
  runThread(thread: Thread, input: unknown): Promise<{ output: unknown }>;
}

/** One conversation in a run: the caller's own, or that of a nested agent. */
export interface Thread {
  run: RunState;
  /** The agent that has the conversation now. */
  agent: AnyAgent;
  /** Marks this thread's entries in the journal. */
  scope: string;
  depth: number;
  signal: AbortSignal;
  /** The output guardrails in force here, its parents' included. */
  guards: Guardrail[];
  /** Set inside a step's body or a tool that is not idempotent. To resume there would run that code again. */
  waitsInWorker?: true;
}

export function entriesOf(thread: Thread): Entry[] {
  return thread.run.journal.entries.filter((entry) => entry.scope === thread.scope);
}

/** The session's earlier turns, which only the caller's own thread sees. */
export function historyOf({ run, scope }: Thread): Entry[] {
  return (scope === ROOT && run.history) || [];
}

/** The thread's entries of one type. */
export function recorded<Type extends EntryData["type"]>(
  thread: Thread,
  type: Type,
): EntryOf<Type>[] {
  return ofType(entriesOf(thread), type);
}

/** Whether the caller may see this thread's text as the model writes it. */
export function isPublic(thread: Thread): boolean {
  return thread.scope === ROOT && thread.guards.length === 0;
}

const MODEL_TEXT: EntryData["type"][] = ["reply", "spend", "tool_result"];

/** Adds an entry that is stored with the next write. For what a crash may lose without harm. */
export function note<F extends EntryData>(thread: Thread, data: F): F & EntryHeader {
  const entry = newEntry(data, thread.scope);
  if (thread.guards.length > 0 && MODEL_TEXT.includes(data.type)) entry.withheld = true;
  thread.run.journal.note(entry);
  return entry;
}

/** Adds an entry, and resolves once it is stored. */
export async function record<F extends EntryData>(
  thread: Thread,
  data: F,
): Promise<F & EntryHeader> {
  const entry = note(thread, data);
  await thread.run.journal.flush();
  return entry;
}

/** Suspends the run unless this worker has time for work that may take `ms`. */
export function requireTime({ run }: Thread, ms: number): void {
  if (run.timeBudget && !run.timeBudget.hasTime(ms)) throw yieldRun(run);
}

/** Gives the `Suspension` to throw so that another worker continues the run. */
export function yieldRun(run: RunState): Suspension {
  run.yielded = true;
  return new Suspension("The run goes on in another worker.");
}

/** Calls the runner's hook and the agent's. */
export async function notify<Name extends keyof HookEvents>(
  { run, agent, signal }: Thread,
  name: Name,
  event: HookEvents[Name],
): Promise<void> {
  for (const hooks of [run.hooks, agent.definition.hooks]) {
    const hook: Hooks[Name] = hooks?.[name];
    if (!hook) continue;
    try {
      await unlessAborted(signal, () =>
        hook({ ...event, agent: agent.name, context: run.context }),
      );
    } catch (error) {
      if (!signal.aborted) run.onError?.(error);
    }
  }
}

/** Tells a server's operator what an author's code threw. A model's failure is told where it happens. */
export function reportCause(run: RunState, error: unknown, tool?: string): void {
  if (!(error instanceof RunError) || error.type !== "provider_error") run.onCause?.(error, tool);
}

/** The value as it will be stored. Throws if the run's results would be too large with it. */
export function withinLimit<Value>(run: RunState, value: Value): Value {
  const stored = toStorable(value) ?? null;
  const bytes = run.resultBytes + sizeOf(stored);
  if (bytes > MAX_JOURNAL_BYTES)
    throw new RangeError(
      "The run's tool results and responses are over the limit of 32 MiB in all.",
    );
  run.resultBytes = bytes;
  return stored as Value;
}

/** What an agent's code threw, as the run's error. On a server its message stays with the operator. */
export function toRunError(run: RunState, error: unknown): RunError {
  if (error instanceof RunError) return error;
  const message = run.onCause
    ? "The agent failed, because of a fault on our side."
    : `The agent's code failed: ${messageOf(error).slice(0, 500)}`;
  return new RunError("agent_error", message, { cause: error });
}
