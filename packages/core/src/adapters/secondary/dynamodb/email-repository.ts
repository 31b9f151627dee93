import type { AccountEmail, EmailLink } from "../../../domain/account/email.ts";
import type { Challenge } from "../../../domain/account/sign-in.ts";
import type {
  AccountEmailRepository,
  ChallengeRepository,
  EmailLinkRepository,
} from "../../../ports/email-repository.ts";
import { documents, readDocument, unchanged } from "./table/documents.ts";
import { expiryField, keys } from "./table/keys.ts";
import type { Table } from "./table/table.ts";

export function dynamoAccountEmails(table: Table): AccountEmailRepository {
  return {
    ...documents<AccountEmail>(table, { key: ({ accountId }) => keys.accountEmail(accountId) }),
    get: (accountId) => readDocument(table, keys.accountEmail(accountId)),
  };
}

export function dynamoEmailLinks(table: Table): EmailLinkRepository {
  return {
    create: documents<EmailLink>(table, { key: ({ digest }) => keys.emailLink(digest) }).create,
    get: (digest) => readDocument(table, keys.emailLink(digest)),
    delete: async (link) => void (await table.delete(keys.emailLink(link.digest), unchanged(link))),
  };
}

export function dynamoChallenges(table: Table): ChallengeRepository {
  return {
    ...documents<Challenge>(table, {
      key: ({ id }) => keys.challenge(id),
      fields: ({ expiresAt }) => expiryField(expiresAt),
    }),
    get: (id) => readDocument(table, keys.challenge(id)),
  };
}
