/** A whole stack that is running, as the load sees it. */
export interface Server {
  pid: number;
  /** Starts a run. What it gives polls once, for the answer if there is one yet. */
  begin(prompt: string): Promise<() => Promise<string | undefined>>;
  stop(): Promise<void>;
}
