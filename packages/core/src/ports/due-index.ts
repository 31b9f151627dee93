export type DueItem =
  | { type: "run" | "session" | "account"; id: string }
  | { type: "delivery"; runId: string; id: string }
  | { type: "grant"; accountId: string; id: string };

/** What is open. It names records and says nothing of their state: read each one. */
export interface DueIndex {
  /** From an index, which lags. */
  dueBy(now: number): AsyncIterable<DueItem[]>;
}
