import type { Storage } from "../domain/spending/quotas.ts";

/** What each account keeps, for its quotas. A crash may leave one write counted that was not made. */
export interface StorageRepository {
  /** Adds to the account's totals, unless that would pass a limit. Then it names the limit. */
  add(accountId: string, amounts: Storage, limits: Storage): Promise<keyof Storage | undefined>;
  /** Notes what deleting a session, an agent or a run will give back. */
  assign(accountId: string, ownerId: string, amounts: Storage): Promise<void>;
  /** Takes what was assigned to the owner off the totals. Safe to repeat. */
  release(accountId: string, ownerId: string, kinds: readonly (keyof Storage)[]): Promise<void>;
}
