import { randomUUID } from "node:crypto";
import type * as Wire from "@faregate/metadata";
import { type ApiKey, accessEndOf, isUsable } from "../../domain/account/api-key.ts";
import { digestOf, normalAddress } from "../../domain/account/email.ts";
import {
  type Challenge,
  CODE_MINUTES,
  hashCode,
  isOpen,
  MAX_TRIES,
  newCode,
  newTicket,
  readTicket,
  type Ticket,
  tryCode,
  writeTicket,
} from "../../domain/account/sign-in.ts";
import { signInCode, verificationCode } from "../../domain/mail/messages.ts";
import type { Ports } from "../../ports/ports.ts";
import { ApiError, forbidden } from "../../shared/api-error.ts";
import { fingerprint } from "../../shared/ids.ts";
import { viewAccount } from "../accounts/administer-accounts.ts";
import { createSignInKey } from "../accounts/manage-keys.ts";
import { sendMail } from "../accounts/send-mail.ts";
import {
  createAccountFor,
  type EmailPorts,
  findAccountByEmail,
  linkEmail,
} from "../accounts/verified-email.ts";
import { admitSignUp } from "./sign-up.ts";
import { type QuotaPorts, releaseQuota, takeQuota } from "./take-quota.ts";

type SignInPorts = Pick<Ports, "challenges"> & EmailPorts & QuotaPorts;

interface Requester {
  /** A digest of the caller's IP address. */
  visitor: string;
  /** The stage's secret, which keys the hash of a code. */
  secret: string;
}

/**
 * Mails a code. With a key, the code will verify the address for that key's account. This never
 * looks the address up, so neither its reply nor its timing can tell whether the address is known.
 */
export async function sendCode(
  ports: SignInPorts,
  { visitor, secret }: Requester,
  email: string,
  key?: ApiKey,
): Promise<Wire.Challenge> {
  if (!ports.mailer) {
    throw forbidden("Sign-in by email is off, because no sender is set. Use an API key.", {
      code: "email_sign_in_off",
    });
  }
  if (key && accessEndOf(key) !== undefined) {
    const message = "This key expires, so it may not set the address that opens the account.";
    throw forbidden(message, { code: "key_restricted" });
  }
  const ticket = newTicket(normalAddress(email));
  const release = await countSend(ports, visitor, ticket);
  const code = newCode();
  const expiresAt = ports.now() + CODE_MINUTES * 60_000;
  await ports.challenges.create({
    id: ticket.id,
    codeHash: hashCode(secret, ticket, code),
    expiresAt,
    tries: 0,
    visitor,
    askedBy: key && { accountId: key.accountId, hash: key.hash },
  });
  if (!(await sendMail(ports, ticket.address, key ? verificationCode(code) : signInCode(code)))) {
    await release();
    throw new ApiError("api_error", "The code could not be mailed. Try again in a moment.", {
      code: "mail_failed",
      unavailable: true,
    });
  }
  return { challenge: writeTicket(ticket), expires_at: new Date(expiresAt).toISOString() };
}

/** Spends the code, and gives a key that expires. A new address gets a new account. */
export async function verifyCode(
  ports: SignInPorts,
  { visitor, secret }: Requester,
  given: Wire.VerifyCode,
): Promise<Wire.SignedIn> {
  const ticket = readTicket(given.challenge);
  if (!ticket) throw codeExpired();
  const challenge = await spendCode(ports, ticket, hashCode(secret, ticket, given.code));
  // Only unused codes count against an address, so its owner can sign in as often as they like.
  await releaseQuota(ports, { ...addressQuota(ticket), visitor: challenge.visitor });

  const accountId = challenge.askedBy
    ? await addToAccount(ports, challenge.askedBy, ticket.address)
    : await findOrCreateAccount(ports, visitor, ticket.address);
  const expiresAt = ports.now() + Math.round(ports.config.signIn.keyDays * 24 * 60 * 60_000);
  const { id, api_key } = await createSignInKey(ports, accountId, expiresAt);
  return {
    api_key,
    key_id: id,
    expires_at: new Date(expiresAt).toISOString(),
    account: await viewAccount(ports, accountId),
  };
}

async function spendCode(ports: SignInPorts, ticket: Ticket, codeHash: string): Promise<Challenge> {
  const requestId = randomUUID();
  const known = await ports.challenges.get(ticket.id);
  const challenge =
    known &&
    (await ports.challenges.compareAndSwap(known, (current) =>
      tryCode(current, codeHash, requestId, ports.now()),
    ));
  if (challenge?.usedBy === requestId) return challenge;
  if (!challenge || !isOpen(challenge, ports.now())) throw codeExpired();
  const left = MAX_TRIES - challenge.tries;
  const message = `That is not the code. You have ${left} more ${left === 1 ? "try" : "tries"}.`;
  throw new ApiError("authentication_error", message, { code: "wrong_code", param: "code" });
}

function codeExpired(): ApiError {
  const message = "The code has expired, was used, or was tried too often. Ask for a new one.";
  return new ApiError("authentication_error", message, { code: "code_expired" });
}

async function addToAccount(
  ports: SignInPorts,
  { accountId, hash }: NonNullable<Challenge["askedBy"]>,
  address: string,
): Promise<string> {
  // Otherwise a code that was asked for in time would undo the revoking of a stolen key.
  const key = await ports.keys.find(accountId, hash);
  if (!key || !isUsable(key, ports.now())) throw codeExpired();
  await linkEmail(ports, accountId, address);
  return accountId;
}

async function findOrCreateAccount(
  ports: SignInPorts,
  visitor: string,
  address: string,
): Promise<string> {
  const known = await findAccountByEmail(ports, address);
  if (known) return known;
  await admitSignUp(ports, visitor);
  return createAccountFor(ports, address);
}

function addressQuota({ id, address }: Ticket): { what: string; id: string } {
  return { what: `code-to#${digestOf(address)}`, id: fingerprint(id) };
}

/** Counts a mail against the visitor and the address, or throws. Gives a way to take that back. */
async function countSend(
  ports: SignInPorts,
  visitor: string,
  ticket: Ticket,
): Promise<() => Promise<void>> {
  const { perEmail, perVisitor, inAll } = ports.config.signIn;
  const { what, id } = addressQuota(ticket);
  const limits = { perAddress: perVisitor, inAll };
  const sent = await takeQuota(ports, { what: "code", visitor, id, limits });
  if ("full" in sent) throw tooManyCodes(sent.full === "all" ? "" : " from your network", sent);
  // One visitor gets only half, so that a stranger cannot lock the address's owner out.
  const shares = { perAddress: Math.ceil(perEmail / 2), inAll: perEmail };
  const received = await takeQuota(ports, { what, visitor, id, limits: shares });
  if ("full" in received) {
    await sent.release();
    throw tooManyCodes(" for this address", received);
  }
  return async () => void (await Promise.all([sent.release(), received.release()]));
}

function tooManyCodes(whose: string, full: { retryAfterSeconds: number }): ApiError {
  const message = `Too many codes were asked for${whose} today. Try again later, or use an API key.`;
  return new ApiError("rate_limit_error", message, {
    code: "too_many_codes",
    retryAfterSeconds: full.retryAfterSeconds,
  });
}
