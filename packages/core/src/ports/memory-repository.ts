import type { Memory } from "../engine/tools/memory.ts";

export type MemoryRepository = (
  accountId: string,
  agent: string,
) => Memory & {
  /** Erases these notes, and those under every name that is this one, a `#` and more. */
  clear(): Promise<void>;
};
