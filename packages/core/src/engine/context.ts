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
