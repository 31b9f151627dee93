import type { LedgerEntry } from "../domain/credits/ledger-entry.ts";
import type { Listing, PageRequest } from "../shared/pagination.ts";

export interface LedgerRepository {
  /** Keyed by `at`, `id` and `type`, so that a repeat adds nothing. */
  record(accountId: string, entry: LedgerEntry): Promise<void>;
  /** Newest first. */
  list(accountId: string, page: PageRequest): Listing<LedgerEntry>;
  /** Oldest first, from `from` and before `until`. */
  between(accountId: string, from: number, until: number): AsyncIterable<LedgerEntry[]>;
}
