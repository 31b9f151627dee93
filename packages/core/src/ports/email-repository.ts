import type { AccountEmail, EmailLink } from "../domain/account/email.ts";
import type { Challenge } from "../domain/account/sign-in.ts";
import type { VersionedRepository } from "../shared/versioned.ts";

export interface AccountEmailRepository extends VersionedRepository<AccountEmail> {
  get(accountId: string): Promise<AccountEmail | undefined>;
}

export interface EmailLinkRepository extends Pick<VersionedRepository<EmailLink>, "create"> {
  get(digest: string): Promise<EmailLink | undefined>;
  /** Does nothing if the link has been replaced since it was read. */
  delete(link: EmailLink): Promise<void>;
}

export interface ChallengeRepository extends VersionedRepository<Challenge> {
  get(id: string): Promise<Challenge | undefined>;
}
