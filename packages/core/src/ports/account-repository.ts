import type { Account, Profile, SubscriptionSummary } from "../domain/account/account.ts";
import type { Listing, PageRequest } from "../shared/pagination.ts";

export interface AccountRepository {
  /** With an empty wallet. Does nothing if the id is taken. */
  create(profile: Profile): Promise<void>;
  get(id: string): Promise<Account | undefined>;
  /** Changes the profile as it is stored, whoever else is changing it. */
  edit(id: string, change: (profile: Profile) => Profile): Promise<void>;
  /** Does nothing if a later one is there. */
  setSubscription(id: string, subscription: SubscriptionSummary): Promise<void>;
  list(page: PageRequest): Listing<Account>;
}
