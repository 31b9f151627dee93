import type { Entry } from "./entry.ts";

/** Stores entries from a position on, all or none. Rejects if another writer has that position. */
export type AppendEntries = (position: number, entries: Entry[]) => Promise<void>;

/**
 * A run's entries, in memory and in a store. Writes go out one at a time and in order, and entries
 * that are waiting share a write. After one write fails, no other is tried.
 */
export class Journal {
  readonly entries: Entry[];
  readonly #append: AppendEntries;
  readonly #broken = new AbortController();
  #stored: number;
  #writing: Promise<void> = Promise.resolve();

  constructor(entries: Entry[] = [], append: AppendEntries = async () => {}) {
    this.entries = [...entries];
    this.#stored = entries.length;
    this.#append = append;
  }

  /** Aborts, with the store's error, once a write has failed. */
  get broken(): AbortSignal {
    return this.#broken.signal;
  }

  /** Adds an entry that goes out with the next write. For what a crash may lose without harm. */
  note(entry: Entry): void {
    this.entries.push(entry);
  }

  /** Resolves once every entry so far is stored. */
  flush(): Promise<void> {
    this.#writing = this.#writing.then(() => this.#write());
    return this.#writing;
  }

  /** For a fault of another store that the run depends on: it stops as if a write had failed. */
  break(error: unknown): void {
    this.#broken.abort(error);
  }

  async #write(): Promise<void> {
    this.broken.throwIfAborted();
    const batch = this.entries.slice(this.#stored);
    if (batch.length === 0) return;
    try {
      await this.#append(this.#stored, batch);
      this.#stored += batch.length;
    } catch (error) {
      this.#broken.abort(error);
      throw error;
    }
  }
}

/** A worker holds the journals of several runs in memory, and the sweeper may have to read one. */
export const MAX_JOURNAL_BYTES = 32 * 1024 * 1024;
