import type { Agent } from "./agent.ts";

/** Work inside a run that is written to the run's journal, and so is done once. */
export interface Nested {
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
