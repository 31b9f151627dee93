import type * as Wire from "@faregate/metadata";
import type { Account } from "../../domain/account/account.ts";
import {
  type ApiKey,
  accountIdOf,
  hashOf,
  isUsable,
  newKey,
} from "../../domain/account/api-key.ts";
import type { Ports } from "../../ports/ports.ts";
import { ApiError, conflict, notFound } from "../../shared/api-error.ts";
import { type BillingPorts, upToDate } from "./update-billing.ts";

export type KeyPorts = Pick<Ports, "keys"> & BillingPorts;

const MAX_KEYS = 100;
const MAX_SIGN_INS = 20;

/** The key that has this secret. Throws unless it works. */
export async function checkKey(
  ports: Pick<Ports, "keys" | "now">,
  secret: string,
): Promise<ApiKey> {
  const accountId = accountIdOf(secret);
  const key = accountId ? await ports.keys.find(accountId, hashOf(secret)) : undefined;
  if (!key || key.revokedAt !== undefined) throw invalidKey();
  if (!isUsable(key, ports.now())) {
    const message = `The API key has expired. ${key.signIn ? "Sign in again" : "Ask for a new one"}.`;
    throw new ApiError("authentication_error", message, { code: "key_expired" });
  }
  return key;
}

/** The key that has this secret, and its account. Throws unless the key works. */
export async function authenticate(
  ports: KeyPorts,
  secret: string,
): Promise<{ key: ApiKey; account: Account }> {
  const named = accountIdOf(secret);
  const [key, account] = await Promise.all([
    checkKey(ports, secret),
    named ? ports.accounts.get(named) : undefined,
  ]);
  if (!account) throw invalidKey();
  return { key, account: await upToDate(ports, account) };
}

function invalidKey(): ApiError {
  return new ApiError("authentication_error", "The API key is not valid, or was revoked.");
}

export async function createKey(
  ports: KeyPorts,
  accountId: string,
  name: string,
): Promise<Wire.NewKey> {
  const made = (await usableKeys(ports, accountId)).filter(({ signIn }) => !signIn);
  if (made.length >= MAX_KEYS) {
    throw conflict("too_many_keys", `The account has ${MAX_KEYS} keys already. Revoke one first.`);
  }
  const { key, secret } = newKey(accountId, name, ports.now());
  return { ...showKey(await ports.keys.create(key)), api_key: secret };
}

/** Never refused, since a refusal would lock the customer out. The oldest sign-in makes room. */
export async function createSignInKey(
  ports: KeyPorts,
  accountId: string,
  expiresAt: number,
): Promise<Wire.NewKey> {
  await revokeSignInKeys(ports, accountId, MAX_SIGN_INS - 1);
  const { key, secret } = newKey(accountId, "Sign-in", ports.now());
  const stored = await ports.keys.create({ ...key, expiresAt, signIn: true });
  return { ...showKey(stored), api_key: secret };
}

/** Signs the account out of every browser but the `keep` newest. */
export async function revokeSignInKeys(
  ports: KeyPorts,
  accountId: string,
  keep = 0,
): Promise<void> {
  const signIns = (await usableKeys(ports, accountId)).filter(({ signIn }) => signIn);
  await Promise.all(signIns.slice(keep).map((key) => revoke(ports, key)));
}

/** Those that work, newest first. */
export async function listKeys(ports: KeyPorts, accountId: string): Promise<Wire.Key[]> {
  return (await usableKeys(ports, accountId)).map(showKey);
}

export async function revokeKey(ports: KeyPorts, accountId: string, keyId: string): Promise<void> {
  const key = (await ports.keys.list(accountId)).find(({ id }) => id === keyId);
  if (!key) throw notFound("key", keyId);
  await revoke(ports, key);
}

async function revoke(ports: KeyPorts, key: ApiKey): Promise<void> {
  await ports.keys.compareAndSwap(key, (current) =>
    current.revokedAt === undefined ? { ...current, revokedAt: ports.now() } : undefined,
  );
}

async function usableKeys(ports: KeyPorts, accountId: string): Promise<ApiKey[]> {
  const all = await ports.keys.list(accountId);
  return all.filter((key) => isUsable(key, ports.now())).sort((a, b) => (a.id < b.id ? 1 : -1));
}

function showKey({ id, name, hint, createdAt }: ApiKey): Wire.Key {
  return { type: "key", id, name, hint, created_at: new Date(createdAt).toISOString() };
}
