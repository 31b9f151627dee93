import type { Agent } from "./agent.ts";

/** Whom a run is for. Instructions, tools, guardrails and hooks all receive it. */
export interface RunContext {
  runId: string;
  /** The customer's account. `null` in the library, unless the caller sets it. */
  accountId: string | null;
  /** The id of the account's plan, if it has one. */
  plan: string | null;
  sessionId: string | null;
  /** The session's metadata, overlaid with the run's. */
  metadata: Record<string, unknown>;
  /** The session's state, as a client-driven run last set it. */
  state: unknown;
}

/** What `steps`, a tool and a guardrail get. Work begun through it is journaled, and so done once. */
export interface StepContext {
  context: RunContext;
  /** Aborts when the run is cancelled or, in a tool, when the tool's time is up. */
  signal: AbortSignal;
  /**
   * Runs another agent in a conversation of its own and gives its output. Its usage counts towards
   * this run. `key` tells apart several runs of one agent, and defaults to the agent's name.
   */
  runAgent<Output>(agent: Agent<unknown, Output>, input: unknown, key?: string): Promise<Output>;
  /**
   * Runs `work` and records its JSON result; after a crash, gives the record instead. A step that
   * was in flight runs again, with the same `stepId`.
   *
   * @example
   * const invoice = await step("invoice", (stepId) => billing.create(order, { idempotencyKey: stepId }));
   */
  step<Value>(key: string, work: (stepId: string) => Value | Promise<Value>): Promise<Value>;
}
