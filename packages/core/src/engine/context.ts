/** Whom a run is for. Instructions, tools, guardrails and hooks all receive it. */
export interface RunContext {
  runId: string;
  accountId: string | null;
  plan: string | null;
  sessionId: string | null;
  metadata: Record<string, unknown>;
}
