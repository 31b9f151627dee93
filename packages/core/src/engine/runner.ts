import { randomUUID } from "node:crypto";
import type { Item, StopReason } from "@faregate/metadata";
import type { RunError } from "../shared/errors.ts";
import { parseInput } from "../shared/validation.ts";
import { type Agent, type AgentField, inputFor } from "./agent.ts";
import type { RunContext } from "./context.ts";
import type { Entry } from "./journal/entry.ts";
import { itemsOf } from "./journal/items.ts";
import { Journal } from "./journal/journal.ts";
import { filesOf, handedTo, modelOf, usageOf, visibleText } from "./journal/summary.ts";
import { execute, type FailureReason, failureReason } from "./loop/execute.ts";
import type { Decision, Execution, PendingCall } from "./loop/execution.ts";
import type { Models } from "./model/model.ts";
import { ModelError } from "./model/model-error.ts";
import type { Usage } from "./model/usage.ts";
import { type Memory, volatileMemory } from "./tools/memory.ts";

/** Options of `Runner.run`. */
export interface RunOptions
  extends Partial<
    Pick<
      Execution,
      | "model"
      | "fallbackModel"
      | "models"
      | "retry"
      | "mcp"
      | "hooks"
      | "signal"
      | "onText"
      | "onError"
    >
  > {
  /** Whom the run is for, as instructions and tools will see it. */
  context?: Partial<Pick<RunContext, "accountId" | "plan" | "metadata">>;
  /** Makes the run a turn of this session. */
  session?: Conversation;
  /** Where agents keep their notes. Unless set, they last as long as the runner. */
  memory?(agent: string, context: RunContext): Memory;
}

/** A session, as far as a runner needs one. */
export interface Conversation {
  readonly id: string;
  /** For the runner's use. */
  beginTurn(runId: string, input: unknown): Promise<OpenTurn>;
}

export interface OpenTurn
  extends Required<Pick<Execution, "history" | "files">>,
    Pick<RunContext, "state" | "metadata"> {
  end(
    entries: Entry[],
    how: { status: "completed" | "failed" | "cancelled"; stopReason: StopReason },
  ): Promise<void>;
}

/** How a run ended, or that it waits for approval. Narrow it by `status`. */
export type RunResult<Output, HandedOutput = unknown> = ResultByStatus<Output, HandedOutput> & {
  /** The answer as Markdown, or the text so far. */
  content: string;
  /** The agent that had the run last. After a handoff, `output` is that agent's. */
  lastAgent: string;
  /** The id of the model that spoke last. */
  model: string | undefined;
  /** Of every model call, nested agents' too. */
  usage: Usage;
  /** The messages, tool calls and results, as the API shows them. */
  items: Item[];
  /** The workspace, by path. */
  files: Map<string, string>;
};

/** After a handoff the output is another agent's, which cannot happen to one with no `handoffs`. */
export type HandedOutputOf<Fields> = "handoffs" extends Fields ? unknown : never;

type ResultByStatus<Output, HandedOutput> =
  | { status: "completed"; stopReason: "end_turn"; output: Output; truncated: boolean }
  | { status: "completed"; stopReason: "handoff"; output: HandedOutput; truncated: boolean }
  | { status: "failed"; stopReason: FailureReason; error: RunError }
  | { status: "cancelled"; stopReason: "cancelled" }
  | {
      status: "requires_action";
      stopReason: null;
      pending: PendingCall[];
      /** Goes on with decisions on some or all of the pending calls, by call id. */
      resume(decisions: Record<string, Decision>): Promise<RunResult<Output, HandedOutput>>;
    };

export interface Runner {
  /** Runs an agent in this process. Text fills its text field. Rejects on bad input or a busy session. */
  run<Output, Fields extends AgentField = AgentField>(
    agent: Agent<unknown, Output, unknown, Fields>,
    input: unknown,
    options?: RunOptions,
  ): Promise<RunResult<Output, HandedOutputOf<Fields>>>;
}

export function createRunner(defaults: RunOptions & Pick<Execution, "proxy"> = {}): Runner {
  const memories = new Map<string, Memory>();
  const ownMemory = (agent: string, { accountId }: RunContext): Memory => {
    const key = `${agent} ${accountId}`;
    const memory = memories.get(key) ?? volatileMemory();
    memories.set(key, memory);
    return memory;
  };
  return {
    async run<Output, Fields extends AgentField>(
      agent: Agent<unknown, Output, unknown, Fields>,
      given: unknown,
      overrides?: RunOptions,
    ): Promise<RunResult<Output, HandedOutputOf<Fields>>> {
      const { memory = ownMemory, session, ...options } = { ...defaults, ...overrides };
      const input = inputFor(agent, given);
      parseInput(agent.input, input);
      const runId = `run_${randomUUID()}`;
      const turn = await session?.beginTurn(runId, input);
      const context: RunContext = {
        runId,
        accountId: null,
        plan: null,
        sessionId: session?.id ?? null,
        state: turn?.state ?? null,
        ...options.context,
        metadata: { ...turn?.metadata, ...options.context?.metadata },
      };
      const result = await runTurn(agent, input, turn, {
        models: noModels,
        ...options,
        context,
        history: turn?.history,
        files: turn?.files,
        journal: new Journal(),
        memory: (name) => memory(name, context),
      });
      return result as RunResult<Output, HandedOutputOf<Fields>>;
    },
  };
}

async function runTurn<Output>(
  agent: Agent<unknown, Output>,
  input: unknown,
  turn: OpenTurn | undefined,
  execution: Execution,
): Promise<RunResult<Output>> {
  const result = await proceed(agent, input, turn, execution);
  if (result.status !== "requires_action") await turn?.end(execution.journal.entries, result);
  return result;
}

async function proceed<Output>(
  agent: Agent<unknown, Output>,
  input: unknown,
  turn: OpenTurn | undefined,
  execution: Execution,
): Promise<RunResult<Output>> {
  const stop = await execute(agent, input, execution);
  const { entries } = execution.journal;
  const target = handedTo(entries);
  const summary = {
    content: visibleText(entries),
    lastAgent: target ?? agent.name,
    model: modelOf(entries),
    usage: usageOf(entries),
    items: entries.flatMap((entry) => itemsOf(entry, execution.context.runId)),
    files: filesOf(entries, execution.files),
  };
  switch (stop.type) {
    case "completed": {
      const { content, output, truncated = false } = stop;
      const done = { ...summary, status: "completed" as const, content, truncated };
      return target
        ? { ...done, stopReason: "handoff", output }
        : { ...done, stopReason: "end_turn", output: output as Output };
    }
    case "failed":
      return {
        ...summary,
        status: "failed",
        stopReason: failureReason(stop.error),
        error: stop.error,
      };
    case "cancelled":
      return { ...summary, status: "cancelled", stopReason: "cancelled" };
    case "requires_action": {
      let resumed = false;
      const resume = async (decided: Record<string, Decision>): Promise<RunResult<Output>> => {
        if (resumed) throw new Error("This result was resumed already. Use the one that it gave.");
        resumed = true;
        const decisions = { ...decided, ...execution.decisions };
        return runTurn(agent, input, turn, { ...execution, decisions });
      };
      return {
        ...summary,
        status: "requires_action",
        stopReason: null,
        pending: stop.pending,
        resume,
      };
    }
    // A runner sets no deadline and no parking, so the engine gives neither.
    case "parked":
    case "yielded":
      return proceed(agent, input, turn, execution);
  }
}

const noModels: Models = async (id) => {
  throw new ModelError("unavailable", `The runner has no "models" to look up "${id}" in.`);
};
