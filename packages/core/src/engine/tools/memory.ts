/** What one agent keeps about one account, from run to run and session to session. */
export interface Memory {
  list(): Promise<MemoryNote[]>;
  set(key: string, value: string): Promise<void>;
  delete(key: string): Promise<void>;
}

export interface MemoryNote {
  key: string;
  value: string;
}

/** A memory that lasts as long as the process. */
export function volatileMemory(): Memory {
  const notes = new Map<string, string>();
  return {
    list: async () => [...notes].map(([key, value]) => ({ key, value })),
    set: async (key, value) => void notes.set(key, value),
    delete: async (key) => void notes.delete(key),
  };
}
