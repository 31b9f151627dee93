import type { Account, BillingSummary, Profile } from "../domain/account/account.ts";
import type { Listing, PageRequest } from "../shared/pagination.ts";

export interface AccountRepository {
  /** With an empty wallet. Does nothing if the id is taken. */
  create(profile: Profile): Promise<void>;
  get(id: string): Promise<Account | undefined>;
  /** Changes the profile as it is stored, whoever else is changing it. */
  edit(id: string, change: (profile: Profile) => Profile): Promise<void>;
  /**
   * Does nothing if one with a later `sequence` is there. The account is due when the summary next
   * changes, or Stripe is to be asked.
   */
  setSubscription(id: string, summary: BillingSummary & { sequence: number }): Promise<void>;
  list(page: PageRequest): Listing<Account>;
}
