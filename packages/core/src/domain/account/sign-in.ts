import { createHmac, randomBytes, randomInt, timingSafeEqual } from "node:crypto";
import * as z from "zod";
import type { Versioned } from "../../shared/versioned.ts";

export const CODE_MINUTES = 10;
export const MAX_TRIES = 5;

/** A limit for any 24 hours. The uses are listed on one item, which bounds it. */
const daily = (fallback: number): z.ZodDefault<z.ZodInt> =>
  z.int().positive().max(5000).default(fallback);

export const SignInOptions = z.strictObject({
  /** How long the key from a sign-in works. */
  keyDays: z.number().positive().max(365).default(30),
  /** Unused codes for one email address in 24 hours. One visitor may ask for half of them. */
  perEmail: daily(10),
  /** Codes that one IP address may ask for in 24 hours. */
  perVisitor: daily(30),
  /** Codes for everyone in 24 hours. */
  inAll: daily(3000),
});

/** A code that was mailed. The table holds neither the code nor the address. */
export interface Challenge extends Versioned {
  id: string;
  /** Covers the address too, so the code proves no other. */
  codeHash: string;
  expiresAt: number;
  tries: number;
  /** The request that gave the right code. */
  usedBy?: string;
  /** Who asked, for the limits on sends. */
  visitor: string;
  /** The key that asked, if the address is to be verified for that key's account. */
  askedBy?: { accountId: string; hash: string };
}

/** What the caller keeps between the two requests. */
export interface Ticket {
  id: string;
  address: string;
}

export function newTicket(address: string): Ticket {
  return { id: randomBytes(16).toString("hex"), address };
}

export function writeTicket({ id, address }: Ticket): string {
  return `chal_${id}${Buffer.from(address).toString("base64url")}`;
}

export function readTicket(text: string): Ticket | undefined {
  const [, id, address] = /^chal_([0-9a-f]{32})([\w-]+)$/.exec(text) ?? [];
  return id && address ? { id, address: Buffer.from(address, "base64url").toString() } : undefined;
}

export function newCode(): string {
  return String(randomInt(1_000_000)).padStart(6, "0");
}

/** Keyed, since a plain hash of six digits is undone by trying them all. */
export function hashCode(secret: string, { id, address }: Ticket, code: string): string {
  return createHmac("sha256", secret)
    .update(JSON.stringify(["code", id, address, code]))
    .digest("hex");
}

export function isOpen({ usedBy, tries, expiresAt }: Challenge, now: number): boolean {
  return usedBy === undefined && tries < MAX_TRIES && now < expiresAt;
}

/** Counts a try and judges it in one write, so that tries made at once are all counted. */
export function tryCode(
  challenge: Challenge,
  codeHash: string,
  requestId: string,
  now: number,
): Challenge | undefined {
  if (!isOpen(challenge, now)) return undefined;
  const right = timingSafeEqual(Buffer.from(codeHash), Buffer.from(challenge.codeHash));
  return { ...challenge, tries: challenge.tries + 1, usedBy: right ? requestId : undefined };
}
