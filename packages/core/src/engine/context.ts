import type { Agent } from "./agent.ts";

/** Whom a run is for. Instructions, tools, guardrails and hooks all receive it. */
export interface RunContext {
  runId: string;
  accountId: string | null;
  plan: string | null;
  sessionId: string | null;
  /** The run's, over its session's. */
  metadata: Record<string, unknown>;
  /** The session's state, as a client-driven run last set it. */
  state: unknown;
}

/** Work inside a run that is written to the run's journal, and so is done once. */
export interface StepContext {
  /**
   * Runs another agent in a context of its own and gives its output. Its usage counts towards this
   * run. `key` tells apart several runs of one agent, and defaults to the agent's name.
   */
  runAgent<Output>(agent: Agent<unknown, Output>, input: unknown, key?: string): Promise<Output>;
  /**
   * Runs `work` and records its JSON result; after a crash, gives the record instead. A step that
   * was in flight runs again, with the same `stepId`.
   */
  step<Value>(key: string, work: (stepId: string) => Value | Promise<Value>): Promise<Value>;
}
