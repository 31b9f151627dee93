import type { Memory } from "../engine/memory.ts";
import type { Usage } from "../models/usage.ts";
import type { PageRequest, Positioned } from "../page.ts";
import type { Revised, RevisedStore } from "../revised.ts";
import type { Account, Hold, Period, Profile, Standing } from "./account.ts";
import type { ApiKey } from "./key.ts";
import type { Settlement, WalletChange } from "./monthly.ts";

export interface Accounts {
  /** With an empty wallet. Does nothing if the id is taken. */
  create(profile: Profile): Promise<void>;
  get(id: string): Promise<Account | undefined>;
  /** Changes the profile as it is stored, whoever else is changing it. */
  edit(id: string, change: (profile: Profile) => Profile): Promise<void>;
  /** Does nothing if a later one is there. */
  setStanding(id: string, standing: Standing): Promise<void>;
  list(page: PageRequest): AsyncIterable<Positioned<Account>>;
}

/** Each is one conditional write to the account. After a `false`, read the account to learn why. */
export interface Wallets {
  /** Sets credits aside, if the account can, has no such hold, and its fence is as in `seen`. */
  hold(seen: Account, hold: Hold): Promise<boolean>;
  /** Drops the hold, if it is there and its lapsed part is as said. Moves the fence. */
  settle(accountId: string, runId: string, settlement: Settlement): Promise<boolean>;
  /** Moves the fence, so that no hold now on its way can land. Gives the account after that. */
  fence(accountId: string, runId: string): Promise<Account | undefined>;
  /**
   * Applies a grant, if it is not there and its fence is as in `seen`. One that changes the period
   * was worked out from the whole wallet, and needs all of it to be as in `seen`.
   */
  credit(seen: Account, grantId: string, change: WalletChange): Promise<boolean>;
  /** Drops the note of a grant, which keeps the item small. Moves the fence. */
  forget(grant: Grant): Promise<void>;
}

export interface Keys extends RevisedStore<ApiKey> {
  find(accountId: string, hash: string): Promise<ApiKey | undefined>;
  /** Revoked ones too. */
  list(accountId: string): Promise<ApiKey[]>;
}

/** Credits on their way into a wallet. Like a run, it is due until it is closed. */
export interface Grant extends Revised {
  id: string;
  accountId: string;
  /** Signed. With a period, the allowance that the period is to have. */
  amount: number;
  period?: Pick<Period, "endsAt" | "sequence">;
  reason: string;
  createdAt: number;
  phase: "crediting" | "credited" | "closed";
}

export interface Grants extends RevisedStore<Grant> {
  get(accountId: string, id: string): Promise<Grant | undefined>;
}

export interface Movement {
  type: "grant" | "reversal" | "expiry" | "charge";
  /** The id of its grant or run, which has at most one movement of each type. */
  id: string;
  /** Signed. */
  amount: number;
  reason: string;
  at: number;
  /** The rest is for a charge. */
  agent?: string;
  usage?: Usage;
  /** What the run would have been charged, had it not been covered. */
  covered?: number;
  /** What the providers charge for it, in millionths of a dollar, where the config says. */
  cost?: number;
}

export interface Ledger {
  /** Keyed by `at`, `id` and `type`, so that a repeat adds nothing. */
  record(accountId: string, movement: Movement): Promise<void>;
  /** Newest first. */
  list(accountId: string, page: PageRequest): AsyncIterable<Positioned<Movement>>;
  /** Oldest first, from `from` and before `until`. */
  between(accountId: string, from: number, until: number): AsyncIterable<Movement[]>;
}

export type Memories = (accountId: string, agent: string) => Memory;
