import { unlessAborted } from "../../shared/abort.ts";
import { RunError } from "../../shared/errors.ts";
import { toStorable } from "../../shared/json.ts";
import type { Agent } from "../agent.ts";
import type { StepContext } from "../context.ts";
import { DEFAULT_TOOL_TIMEOUT_MS } from "../tool.ts";
import { Suspension } from "./execution.ts";
import { record, recorded, requireTime, type Thread } from "./thread.ts";

const MAX_DEPTH = 4;

/**
 * Runs an author's code with the means to nest work under `prefix`. It returns only when all that
 * work has stopped, and a suspension in it holds even if the author's code caught it.
 */
export async function withStepContext<Value>(
  thread: Thread,
  prefix: string,
  work: (stepContext: StepContext) => Value | Promise<Value>,
): Promise<Value> {
  const started: Promise<unknown>[] = [];
  const keys = new Set<string>();
  let open = true;

  function start<Result>(key: string, begin: (path: string) => Promise<Result>): Promise<Result> {
    if (!open) return Promise.reject(new Error(`"${key}" was started after its parent ended.`));
    if (keys.has(key)) return Promise.reject(new Error(`The key "${key}" is used twice.`));
    keys.add(key);
    const running = begin(`${prefix}/${encodeURIComponent(key)}`);
    started.push(running.catch((error) => error));
    return running;
  }

  const [outcome] = await Promise.allSettled([
    unlessAborted(thread.signal, () =>
      work({
        context: thread.run.context,
        signal: thread.signal,
        runAgent: (agent, input, key = agent.name) =>
          start(key, (path) => runChild(thread, path, agent, input)),
        step: (key, body) => start(key, (path) => runStep(thread, path, body)),
      }),
    ),
  ]);
  // A branch that outlives a failed sibling may start more work while it is awaited.
  let pause: unknown;
  for (const running of started) {
    const end = await running;
    if (end instanceof Suspension) pause = end;
  }
  open = false;
  if (pause) throw pause;
  if (outcome.status === "rejected") throw outcome.reason;
  return outcome.value;
}

async function runChild<Output>(
  parent: Thread,
  path: string,
  agent: Agent<unknown, Output>,
  input: unknown,
): Promise<Output> {
  if (parent.depth >= MAX_DEPTH) {
    throw new RunError("unsupported", `Agents may be nested ${MAX_DEPTH} deep, and no deeper.`);
  }
  const child = { ...parent, scope: `${parent.scope}/${path}`, depth: parent.depth + 1 };
  return (await parent.run.runThread(child, agent, input)).output as Output;
}

async function runStep<Value>(
  thread: Thread,
  key: string,
  work: (stepId: string) => Value | Promise<Value>,
): Promise<Value> {
  const { run, scope, signal } = thread;
  let entry: { value?: unknown } | undefined = recorded(thread, "step").find(
    (step) => step.key === key,
  );
  if (!entry) {
    requireTime(thread, DEFAULT_TOOL_TIMEOUT_MS);
    const value = await unlessAborted(signal, () => work(`${run.context.runId}:${scope}/${key}`));
    entry = await record(thread, { type: "step", key, value: toStorable(value) });
  }
  // A copy, so that the author's code cannot change the record.
  return structuredClone(entry.value) as Value;
}
