import { AsyncLocalStorage } from "node:async_hooks";
import { RunError } from "../../shared/errors.ts";
import { toStorable } from "../../shared/json.ts";
import type { AnyAgent } from "../agent.ts";
import type { StepContext } from "../context.ts";
import type { StepResult } from "../journal/entry.ts";
import { restoreError, storeError } from "../journal/stored-error.ts";
import { DEFAULT_TOOL_TIMEOUT_MS } from "../tool.ts";
import type { TrackedWorkspace } from "../tools/workspace.ts";
import { Suspension } from "./execution.ts";
import { type StepOutcome, StepScheduler } from "./step-scheduler.ts";
import { note, recorded, requireTime, type Thread } from "./thread.ts";

const MAX_DEPTH = 4;

/** Tells a step that is started inside the body of another which scheduler it belongs to. */
const enclosingStep = new AsyncLocalStorage<{ root: StepScheduler; own: StepScheduler }>();

/** One piece of work that is journaled under a key. */
interface Step {
  /** `path` is the key, made unique within the thread. */
  work(path: string, scheduler: StepScheduler): Promise<unknown>;
  /** A nested agent's outcome can be worked out again from its own entries, so it can wait for the next write. */
  isAgent: boolean;
}

/**
 * Runs an author's code with `step` and `runAgent`, which journal under `prefix`. It returns only
 * when all the work that they began has ended, and throws a `Suspension` if some of it must wait.
 */
export function withStepContext<Value>(
  thread: Thread,
  { prefix, workspace }: { prefix: string; workspace?: TrackedWorkspace },
  code: (stepContext: StepContext) => Value | Promise<Value>,
): Promise<Value> {
  const { run, scope, signal } = thread;
  const root = new StepScheduler(thread);
  const keys = new Set<string>();
  let hasAgentOutcome = false;

  function start<Result>(key: string, step: Step): Promise<Result> {
    const within = enclosingStep.getStore();
    const inner = within?.root === root ? within.own : undefined;
    const scheduler = inner && (inner.isOpen || inner.isStopping) ? inner : root;
    if (scheduler.isStopping) return new Promise(() => {});
    if (!scheduler.isOpen)
      return Promise.reject(new Error(`"${key}" was started after its parent ended.`));
    if (keys.has(key)) return Promise.reject(new Error(`The key "${key}" is used twice.`));
    keys.add(key);
    const path = `${prefix}/${encodeURIComponent(key)}`;
    return scheduler.start(() => replayOrRun(path, step, scheduler)) as Promise<Result>;
  }

  async function replayOrRun(
    path: string,
    step: Step,
    scheduler: StepScheduler,
  ): Promise<StepOutcome> {
    const known = recorded(thread, "step").find(({ key }) => key === path);
    if (known) {
      workspace?.restore(known.writes ?? []);
      return { position: run.journal.entries.indexOf(known), result: resultOf(thread, known) };
    }

    if (!step.isAgent) requireTime(thread, DEFAULT_TOOL_TIMEOUT_MS);
    // The outcomes that led the code here must be stored before this has any effect.
    if (hasAgentOutcome) await run.journal.flush();
    const writesBefore = workspace?.count() ?? 0;
    const [result] = await Promise.allSettled([step.work(path, scheduler).then(toStorable)]);
    // A cancel or a wait is not the step's own outcome, so it is not journaled.
    if (result.status === "rejected" && (result.reason instanceof Suspension || signal.aborted))
      throw result.reason;

    const position = run.journal.entries.length;
    const outcome =
      result.status === "fulfilled"
        ? { value: result.value }
        : { error: storeError(result.reason, thread.agent) };
    const writes = step.isAgent ? undefined : workspace?.writtenSince(writesBefore);
    const entry = note(thread, { type: "step", key: path, ...outcome, writes });
    hasAgentOutcome ||= step.isAgent;
    return {
      position,
      // A failed write aborts the run through `journal.broken`.
      stored: step.isAgent ? undefined : run.journal.flush().catch(() => {}),
      result: result.status === "rejected" ? result : resultOf(thread, entry),
    };
  }

  return root.run(() =>
    code({
      context: run.context,
      signal,
      runAgent: (agent, input, key = agent.name) =>
        start(key, {
          isAgent: true,
          work: (path) => runChild(thread, path, agent as AnyAgent, input),
        }),
      step: (key, body) =>
        start(key, {
          isAgent: false,
          work(path, scheduler): Promise<unknown> {
            const own = new StepScheduler(thread);
            const stepId = `${run.context.runId}:${scope}/${path}`;
            return own.run(() =>
              scheduler.unlessStuck(enclosingStep.run({ root, own }, body, stepId)),
            );
          },
        }),
    }),
  );
}

function resultOf(thread: Thread, { value, error }: StepResult): PromiseSettledResult<unknown> {
  if (error) return { status: "rejected", reason: restoreError(error, thread.agent) };
  // A copy, so that the author's code cannot change the record.
  return { status: "fulfilled", value: structuredClone(value) };
}

async function runChild(
  parent: Thread,
  path: string,
  agent: AnyAgent,
  input: unknown,
): Promise<unknown> {
  if (parent.depth >= MAX_DEPTH) {
    throw new RunError("unsupported", `Agents may be nested ${MAX_DEPTH} deep, and no deeper.`);
  }
  const child = { ...parent, agent, scope: `${parent.scope}/${path}`, depth: parent.depth + 1 };
  return (await parent.run.runThread(child, input)).output;
}
