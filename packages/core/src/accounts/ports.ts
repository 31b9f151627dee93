import type { Memory } from "../engine/memory.ts";
import type { Usage } from "../models/usage.ts";
import type { PageRequest, Positioned } from "../page.ts";
import type { Revised, RevisedStore } from "../revised.ts";
import type { Account, Hold, Profile } from "./account.ts";
import type { ApiKey } from "./key.ts";

export interface Accounts {
  /** With an empty wallet. Does nothing if the id is taken. */
  create(profile: Profile): Promise<void>;
  get(id: string): Promise<Account | undefined>;
  list(page: PageRequest): AsyncIterable<Positioned<Account>>;
}

/** Each is one conditional write to the account. After a `false`, read the account to learn why. */
export interface Wallets {
  /** Sets credits aside, if the account can, has no such hold, and its fence is as in `seen`. */
  hold(seen: Account, hold: Hold): Promise<boolean>;
  /** Drops the hold, if it is there, and gives back `refund`. Moves the fence. */
  settle(accountId: string, runId: string, refund: number): Promise<void>;
  /** Moves the fence, so that no hold now on its way can land. Gives the account after that. */
  fence(accountId: string, runId: string): Promise<Account | undefined>;
  /** Adds the grant, if it is not there and its fence is as in `seen`. */
  credit(seen: Account, grant: Grant): Promise<boolean>;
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
  amount: number;
  reason: string;
  createdAt: number;
  phase: "crediting" | "credited" | "closed";
}

export interface Grants extends RevisedStore<Grant> {
  get(accountId: string, id: string): Promise<Grant | undefined>;
}

export interface Movement {
  type: "grant" | "charge";
  /** The id of its grant or run. */
  id: string;
  /** Signed. */
  amount: number;
  reason: string;
  at: number;
  agent?: string;
  usage?: Usage;
}

export interface Ledger {
  /** Keyed by `at` and `id`, so that a repeat adds nothing. */
  record(accountId: string, movement: Movement): Promise<void>;
  /** Newest first. */
  list(accountId: string, page: PageRequest): AsyncIterable<Positioned<Movement>>;
}

export type Memories = (accountId: string, agent: string) => Memory;
