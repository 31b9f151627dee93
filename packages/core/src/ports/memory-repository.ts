import type { Memory } from "../engine/tools/memory.ts";

export type MemoryRepository = (accountId: string, agent: string) => Memory;
