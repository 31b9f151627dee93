import type * as Wire from "@faregate/metadata";
import { digestOf, type EmailLink, normalAddress } from "../../domain/account/email.ts";
import { addressReplaced } from "../../domain/mail/messages.ts";
import type { Ports } from "../../ports/ports.ts";
import { conflict } from "../../shared/api-error.ts";
import { newId } from "../../shared/ids.ts";
import { grantCredits } from "./grant-credits.ts";
import { type KeyPorts, revokeSignInKeys } from "./manage-keys.ts";
import { type MailPorts, sendMail } from "./send-mail.ts";

export type EmailPorts = Pick<Ports, "accountEmails" | "emailLinks"> & KeyPorts & MailPorts;

const MAX_TRIES = 10;

/** The id of the account that this address opens. One that was only typed at sign-up opens none. */
export async function findAccountByEmail(
  ports: EmailPorts,
  email: string,
): Promise<string | undefined> {
  const link = await ports.emailLinks.get(digestOf(email));
  return link && (await finishLink(ports, link, normalAddress(email))) ? link.accountId : undefined;
}

export async function showEmail(
  { accountEmails }: Pick<Ports, "accountEmails">,
  accountId: string,
): Promise<Wire.AccountEmail> {
  const stored = await accountEmails.get(accountId);
  return stored?.address
    ? { email: stored.address, verified_at: new Date(stored.verifiedAt).toISOString() }
    : { email: null, verified_at: null };
}

/** Makes a proven address the one that opens the account, in place of any other. */
export async function linkEmail(
  ports: EmailPorts,
  accountId: string,
  email: string,
): Promise<void> {
  if ((await claimAddress(ports, normalAddress(email), { accountId })) !== accountId) {
    throw conflict(
      "email_taken",
      "This address opens another account already. Use another address, or ask the operator to move it.",
    );
  }
}

/** Creates the account of a proven address, and gives its id. Requests that race get the same one. */
export function createAccountFor(ports: EmailPorts, email: string): Promise<string> {
  const wanted = { accountId: newId("acct"), createsAccount: true } as const;
  return claimAddress(ports, normalAddress(email), wanted);
}

/** Removes the account's address from the table, and ends its sign-ins. Safe to repeat. */
export async function unlinkEmail(ports: EmailPorts, accountId: string): Promise<void> {
  const { accountEmails } = ports;
  const blank = { accountId, address: null, verifiedAt: ports.now() };
  // Written even if there is no address: a new revision voids any link that is half made.
  const known = await accountEmails.create(blank);
  await accountEmails.compareAndSwap(known, (current) => ({ ...current, ...blank }));
  await retire(ports, accountId, known.address);
}

/** Gives the id of the account that has the address afterwards, which may be another. */
async function claimAddress(
  ports: EmailPorts,
  address: string,
  wanted: Pick<EmailLink, "accountId" | "createsAccount">,
): Promise<string> {
  for (let tries = 0; tries < MAX_TRIES; tries++) {
    const replaces = (await ports.accountEmails.get(wanted.accountId))?.revision ?? null;
    const link = await ports.emailLinks.create({ digest: digestOf(address), ...wanted, replaces });
    if (await finishLink(ports, link, address)) return link.accountId;
    await ports.emailLinks.delete(link);
  }
  throw new Error(`The address of ${wanted.accountId} kept changing.`);
}

/** Does what is left of making the link. Gives false if the account has moved on from the address. */
async function finishLink(ports: EmailPorts, link: EmailLink, address: string): Promise<boolean> {
  const { accountEmails } = ports;
  const { accountId, replaces } = link;
  const known = await accountEmails.get(accountId);
  if (known?.address === address) return true;
  if ((known?.revision ?? null) !== replaces) return false;

  if (link.createsAccount) await openAccount(ports, accountId, address);
  const next = { accountId, address, verifiedAt: ports.now() };
  const stored = known
    ? await accountEmails.compareAndSwap(known, (current) =>
        current.revision === replaces ? { ...current, ...next } : undefined,
      )
    : await accountEmails.create(next);
  if (stored?.address !== address) return false;
  if (known?.address) {
    await retire(ports, accountId, known.address);
    await sendMail(ports, known.address, addressReplaced);
  }
  return true;
}

/** Safe to repeat. */
async function openAccount(ports: EmailPorts, id: string, email: string): Promise<void> {
  const profile = { id, name: email, email, plan: null, limits: {} };
  await ports.accounts.create({ ...profile, createdAt: ports.now() });
  const { credits: amount } = ports.config.signup;
  if (amount > 0)
    await grantCredits(ports, id, { source: "opening", amount, reason: "Opening credits" });
}

/** Clears up after an address that no longer opens the account. */
async function retire(ports: EmailPorts, accountId: string, address: string | null): Promise<void> {
  await revokeSignInKeys(ports, accountId);
  const link = address ? await ports.emailLinks.get(digestOf(address)) : undefined;
  if (link?.accountId === accountId) await ports.emailLinks.delete(link);
}
