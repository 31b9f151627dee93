import type * as Wire from "@faregate/metadata";
import type { Account } from "../../domain/account/account.ts";
import { type ApiKey, accountIdOf, hashOf, newKey } from "../../domain/account/api-key.ts";
import type { Ports } from "../../ports/ports.ts";
import { conflict, notFound } from "../../shared/api-error.ts";
import { expireIfDue, type GrantPorts } from "./grant-credits.ts";

export type KeyPorts = Pick<Ports, "keys"> & GrantPorts;

const MAX_KEYS = 100;

/** The id of the account whose key this is, unless it is unknown or revoked. */
export async function ownerOf(
  { keys }: Pick<Ports, "keys">,
  secret: string,
): Promise<string | undefined> {
  const accountId = accountIdOf(secret);
  const key = accountId ? await keys.find(accountId, hashOf(secret)) : undefined;
  return key?.revokedAt === undefined ? key?.accountId : undefined;
}

export async function authenticate(ports: KeyPorts, secret: string): Promise<Account | undefined> {
  const named = accountIdOf(secret);
  const [owner, account] = await Promise.all([
    ownerOf(ports, secret),
    named ? ports.accounts.get(named) : undefined,
  ]);
  // The sweeper comes up to a minute late, and expired credits must not be spent meanwhile.
  return owner && account ? expireIfDue(ports, account) : undefined;
}

export async function createKey(
  ports: KeyPorts,
  accountId: string,
  name: string,
): Promise<Wire.NewKey> {
  if ((await listKeys(ports, accountId)).length >= MAX_KEYS) {
    throw conflict("too_many_keys", `The account has ${MAX_KEYS} keys already. Revoke one first.`);
  }
  const { key, secret } = newKey(accountId, name, ports.now());
  return { ...showKey(await ports.keys.create(key)), api_key: secret };
}

/** Those that work, newest first. */
export async function listKeys(
  { keys }: Pick<Ports, "keys">,
  accountId: string,
): Promise<Wire.Key[]> {
  const all = await keys.list(accountId);
  const working = all.filter((key) => key.revokedAt === undefined);
  return working.sort((a, b) => (a.id < b.id ? 1 : -1)).map(showKey);
}

export async function revokeKey(ports: KeyPorts, accountId: string, keyId: string): Promise<void> {
  const key = (await ports.keys.list(accountId)).find(({ id }) => id === keyId);
  if (!key) throw notFound("key", keyId);
  await ports.keys.compareAndSwap(key, (current) =>
    current.revokedAt === undefined ? { ...current, revokedAt: ports.now() } : undefined,
  );
}

function showKey({ id, name, hint, createdAt }: ApiKey): Wire.Key {
  return { type: "key", id, name, hint, created_at: new Date(createdAt).toISOString() };
}
