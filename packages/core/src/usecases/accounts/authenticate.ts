import { type ApiKey, accountIdOf, hashOf, isUsable } from "../../domain/account/api-key.ts";
import { type Caller, canSee } from "../../domain/account/restriction.ts";
import type { Ports } from "../../ports/ports.ts";
import { ApiError, notFound } from "../../shared/api-error.ts";
import { isId } from "../../shared/ids.ts";
import { errorFields } from "../../shared/log.ts";
import { type BillingPorts, upToDate } from "./update-billing.ts";

type CheckPorts = Pick<Ports, "keys" | "log" | "now">;

/** How stale a key's last use may be. Each update is a write. */
const LAST_USE_MS = 15 * 60_000;

/** The key that has this secret. Throws unless it works. */
export async function checkKey(ports: CheckPorts, secret: string): Promise<ApiKey> {
  const accountId = accountIdOf(secret);
  if (!accountId) throw invalidKey();
  return checkKeyByHash(ports, accountId, hashOf(secret));
}

export async function checkKeyByHash(
  ports: CheckPorts,
  accountId: string,
  hash: string,
): Promise<ApiKey> {
  const key = await ports.keys.find(accountId, hash);
  if (!key || key.revokedAt !== undefined) throw invalidKey();
  if (!isUsable(key, ports.now())) {
    const message = `The API key has expired. ${key.signIn ? "Sign in again" : "Ask for a new one"}.`;
    throw new ApiError("authentication_error", message, { code: "key_expired" });
  }
  return key;
}

/** The account whose key this is, with the key. Throws unless the key works. */
export async function authenticate(
  ports: CheckPorts & BillingPorts,
  secret: string,
): Promise<Required<Pick<Caller, "key">> & Caller> {
  const named = accountIdOf(secret);
  const [key, account] = await Promise.all([
    checkKey(ports, secret),
    named ? ports.accounts.get(named) : undefined,
  ]);
  if (!account) throw invalidKey();
  return { ...(await upToDate(ports, account)), key };
}

/** Throws unless the key made this run or session. The error is that for one which does not exist. */
export async function requireMadeBy(
  { runs, sessions }: Pick<Ports, "runs" | "sessions">,
  key: ApiKey,
  what: "run" | "session",
  id: string,
): Promise<void> {
  const made =
    what === "run"
      ? isId("run", id) && (await runs.get(id))
      : isId("ses", id) && (await sessions.get(id));
  if (!made || !canSee({ key }, made)) throw notFound(what, id);
}

/** Call it for a request that was served, since a refusal writes nothing. It never throws. */
export async function noteUse(ports: CheckPorts, key: ApiKey): Promise<void> {
  const now = ports.now();
  await ports.keys
    .compareAndSwap(key, (current) =>
      now - (current.lastUsedAt ?? 0) < LAST_USE_MS ? undefined : { ...current, lastUsedAt: now },
    )
    .catch((error: unknown) => ports.log.info("key_use_not_noted", errorFields(error)));
}

function invalidKey(): ApiError {
  return new ApiError("authentication_error", "The API key is not valid, or was revoked.");
}
