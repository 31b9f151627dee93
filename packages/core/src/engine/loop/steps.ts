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

/** Where a piece of work is started: in the author's function itself, or in the body of one of its steps. */
export interface StepScope {
  /** The prefix of the function, or the path of that step. */
  path: string;
  scheduler: StepScheduler;
  /** The thread, as the work that is started here sees it. */
  thread: Thread;
}

const enclosingStep = new AsyncLocalStorage<{ steps: Steps; scope: StepScope }>();

/** One piece of work that is journaled. */
interface Step {
  /** Unique within the thread. */
  path: string;
  work(): Promise<unknown>;
  /** How long a worker must have left to begin it. A nested agent checks that for each of its calls. */
  needsMs?: number;
  /** A nested agent's outcome can be worked out again from its own entries, so it can wait for the next write. */
  isAgent?: boolean;
}

/** The journaled work of one call of an author's function: its `steps`, a tool or a guardrail. */
export class Steps {
  readonly #thread: Thread;
  readonly #root: StepScope;
  readonly #workspace: TrackedWorkspace | undefined;
  readonly #keys = new Set<string>();
  readonly #agentErrors = new Set<unknown>();
  #hasAgentOutcome = false;

  /** The work is journaled under `prefix`. */
  constructor(thread: Thread, prefix: string, workspace?: TrackedWorkspace) {
    this.#thread = thread;
    this.#root = { path: prefix, scheduler: new StepScheduler(thread), thread };
    this.#workspace = workspace;
  }

  /**
   * Calls the function. It returns only when all the work that the function began has ended, and
   * throws a `Suspension` if some of it must wait.
   */
  run<Value>(code: (stepContext: StepContext) => Value | Promise<Value>): Promise<Value> {
    const { run, signal } = this.#thread;
    const stepContext: StepContext = {
      context: run.context,
      signal,
      runAgent: (agent, input, key = agent.name) =>
        this.#startByKey(key, (path, scope) => ({
          path,
          isAgent: true,
          work: () => runChild(scope.thread, path, agent as AnyAgent, input),
        })),
      step: (key, body) =>
        this.#startByKey(key, (path, scope) => ({
          path,
          needsMs: DEFAULT_TOOL_TIMEOUT_MS,
          work: () => this.#runBody(path, scope, body),
        })),
    };
    return this.#root.scheduler.run(() => code(stepContext));
  }

  /** The scope of the code that is running now. */
  currentScope(): StepScope {
    const within = enclosingStep.getStore();
    const inner = within?.steps === this ? within.scope : undefined;
    return inner && (inner.scheduler.isOpen || inner.scheduler.isStopping) ? inner : this.#root;
  }

  /** Gives the recorded outcome, or does the work and records it. */
  start<Result>({ scheduler }: StepScope, step: Step): Promise<Result> {
    if (scheduler.isStopping) return new Promise(() => {});
    if (!scheduler.isOpen)
      return Promise.reject(new Error(`"${step.path}" was started after its parent ended.`));
    return scheduler.start(async () => {
      const outcome = await this.#replayOrRun(step);
      if (step.isAgent && outcome.result.status === "rejected")
        this.#agentErrors.add(outcome.result.reason);
      return outcome;
    }) as Promise<Result>;
  }

  /** Whether a nested agent threw this, and not the function's own code. */
  isFromAgent(error: unknown): boolean {
    return this.#agentErrors.has(error);
  }

  #startByKey<Result>(
    key: string,
    stepAt: (path: string, scope: StepScope) => Step,
  ): Promise<Result> {
    if (this.#keys.has(key)) return Promise.reject(new Error(`The key "${key}" is used twice.`));
    this.#keys.add(key);
    const scope = this.currentScope();
    return this.start(scope, stepAt(`${this.#root.path}/${encodeURIComponent(key)}`, scope));
  }

  /** A step's body has a scheduler of its own, so that a wait inside it also suspends the step. */
  #runBody(path: string, outer: StepScope, body: (stepId: string) => unknown): Promise<unknown> {
    const { run, scope: threadScope } = this.#thread;
    const thread = { ...this.#thread, waitsInWorker: true as const };
    const scope = { path, scheduler: new StepScheduler(thread), thread };
    const stepId = `${run.context.runId}:${threadScope}/${path}`;
    return scope.scheduler.run(() =>
      outer.scheduler.unlessStuck(enclosingStep.run({ steps: this, scope }, body, stepId)),
    );
  }

  async #replayOrRun({ path, work, needsMs, isAgent }: Step): Promise<StepOutcome> {
    const thread = this.#thread;
    const { journal } = thread.run;
    const known = recorded(thread, "step").find(({ key }) => key === path);
    if (known) {
      this.#workspace?.restore(known.writes ?? []);
      return { position: journal.entries.indexOf(known), result: resultOf(thread, known) };
    }

    if (needsMs) requireTime(thread, needsMs);
    // The outcomes that led the code here must be stored before this has any effect.
    if (this.#hasAgentOutcome) await journal.flush();
    const writesBefore = this.#workspace?.count() ?? 0;
    const [result] = await Promise.allSettled([work().then(toStorable)]);
    // A cancel or a wait is not the step's own outcome, so it is not journaled.
    if (
      result.status === "rejected" &&
      (result.reason instanceof Suspension || thread.signal.aborted)
    )
      throw result.reason;

    const position = journal.entries.length;
    const outcome =
      result.status === "fulfilled"
        ? { value: result.value }
        : { error: storeError(result.reason, thread.agent) };
    const writes = isAgent ? undefined : this.#workspace?.writtenSince(writesBefore);
    const entry = note(thread, { type: "step", key: path, ...outcome, writes });
    if (isAgent) this.#hasAgentOutcome = true;
    return {
      position,
      // A failed write aborts the run through `journal.broken`.
      stored: isAgent ? undefined : journal.flush().catch(() => {}),
      result: result.status === "rejected" ? result : resultOf(thread, entry),
    };
  }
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
