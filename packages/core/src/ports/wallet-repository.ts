import type { Account, BudgetChange, Hold } from "../domain/account/account.ts";
import type { Grant } from "../domain/credits/grant.ts";
import type { Settlement, WalletChange } from "../domain/credits/monthly.ts";

/**
 * An account's credits. `Account` explains holds and fences. Each method is one conditional write.
 * After a `false`, read the account to learn why.
 */
export interface WalletRepository {
  /** Sets credits aside, if the account can, has no such hold, and its fence is as in `seen`. */
  hold(seen: Account, hold: Hold): Promise<boolean>;
  /** Drops the hold, if it is there and its lapsed part is as said. Moves the fence. Gives the account after that. */
  settle(
    accountId: string,
    runId: string,
    settlement: Settlement,
    unused?: BudgetChange,
  ): Promise<Account | undefined>;
  /** Gives a new key its budget, and drops the budgets of keys that have ended. */
  openBudget(accountId: string, budget: BudgetChange, endedKeyIds: string[]): Promise<void>;
  /** Moves the fence, so that no hold now on its way can land. Gives the account after that. */
  fence(accountId: string, runId: string): Promise<Account | undefined>;
  /**
   * Applies a grant, if it is not there and its fence is as in `seen`. One that changes the period
   * was worked out from the whole wallet, and needs all of it to be as in `seen`.
   */
  credit(seen: Account, grantId: string, change: WalletChange): Promise<boolean>;
  /** Removes a finished grant from `credited`, which keeps the item small. Moves the fence. */
  clearGrant(grant: Grant): Promise<void>;
}
