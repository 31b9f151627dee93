import { createHash, randomBytes } from "node:crypto";
import { newId } from "../../shared/ids.ts";
import type { Versioned } from "../../shared/versioned.ts";

export interface ApiKey extends Versioned {
  id: string;
  accountId: string;
  name: string;
  hash: string;
  hint: string;
  createdAt: number;
  revokedAt?: number;
  expiresAt?: number;
  /** It came from a mailed code, and stands for one signed-in browser. */
  signIn?: true;
  restriction?: Restriction;
  /** Updated only now and then. */
  lastUsedAt?: number;
}

/** A key with either limit sees only its own runs and sessions, and nothing of the account. */
export interface Restriction {
  /** The names or ids of the agents that it may run. */
  agents?: string[];
  /** What its runs may cost in all. What is left of that is in the account's `budgets`. */
  maxCredits?: number;
}

/**
 * When the key's holder is to lose access, so that nothing which the key makes may last longer. A
 * sign-in's expiry is no such time: its holder can sign in again.
 */
export function accessEndOf({ signIn, expiresAt }: ApiKey): number | undefined {
  return signIn ? undefined : expiresAt;
}

export function isUsable({ revokedAt, expiresAt = Infinity }: ApiKey, now: number): boolean {
  return revokedAt === undefined && now < expiresAt;
}

/** The secret names its account, so the key and the account are read at once, with no index. */
const SECRET =
  /^fg_([0-9a-f]{8})([0-9a-f]{4})([0-9a-f]{4})([0-9a-f]{4})([0-9a-f]{12})_[0-9a-f]{48}$/;

export function newKey(
  accountId: string,
  name: string,
  now: number,
  entropy: Uint8Array = randomBytes(24),
): { key: Omit<ApiKey, "revision">; secret: string } {
  const owner = accountId.slice("acct_".length).replaceAll("-", "");
  const secret = `fg_${owner}_${Buffer.from(entropy).toString("hex", 0, 24)}`;
  const hash = hashOf(secret);
  const hint = secret.slice(-4);
  return { key: { id: newId("key"), accountId, name, hash, hint, createdAt: now }, secret };
}

export function accountIdOf(secret: string): string | undefined {
  const groups = SECRET.exec(secret)?.slice(1);
  return groups && `acct_${groups.join("-")}`;
}

/** 192 random bits cannot be guessed, so a fast hash is enough. */
export function hashOf(secret: string): string {
  return createHash("sha256").update(secret).digest("hex");
}
