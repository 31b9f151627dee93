import type * as Wire from "@faregate/metadata";
import { type ApiKey, accessEndOf, isUsable, newKey } from "../../domain/account/api-key.ts";
import { codeAgent } from "../../domain/code-agents.ts";
import type { Ports } from "../../ports/ports.ts";
import { conflict, invalid, notFound } from "../../shared/api-error.ts";
import { isId } from "../../shared/ids.ts";
import { getAccount } from "./get-account.ts";
import type { BillingPorts } from "./update-billing.ts";

export type KeyPorts = Pick<Ports, "keys" | "storedAgents" | "memories"> & BillingPorts;

const MAX_KEYS = 100;
const MAX_SIGN_INS = 20;

/** `maker` is the key that asks, unless the operator does. */
export async function createKey(
  ports: KeyPorts,
  accountId: string,
  { name = "default", agents, max_credits: maxCredits, expires_at }: Wire.CreateKey,
  maker?: ApiKey,
): Promise<Wire.NewKey> {
  const wanted = expires_at ? Date.parse(expires_at) : Infinity;
  if (wanted <= ports.now()) throw invalid("expires_at", "Must be in the future.");
  const until = Math.min(wanted, (maker && accessEndOf(maker)) ?? Infinity);
  await Promise.all((agents ?? []).map((agent) => checkAgent(ports, accountId, agent)));

  // The wallet is read before the keys, and written after the key. So a budget seen here has its key.
  const budgeted = maxCredits === undefined ? undefined : await getAccount(ports, accountId);
  const usable = await usableKeys(ports, accountId);
  if (usable.filter(({ signIn }) => !signIn).length >= MAX_KEYS) {
    throw conflict("too_many_keys", `The account has ${MAX_KEYS} keys already. Revoke one first.`);
  }
  const { key, secret } = newKey(accountId, name, ports.now());
  const isRestricted = agents !== undefined || maxCredits !== undefined;
  const stored = await ports.keys.create({
    ...key,
    expiresAt: Number.isFinite(until) ? until : undefined,
    restriction: isRestricted ? { agents: agents && [...new Set(agents)], maxCredits } : undefined,
  });
  if (budgeted && maxCredits !== undefined) {
    const ended = Object.keys(budgeted.budgets).filter(
      (id) => !usable.some((one) => one.id === id),
    );
    await ports.wallets.openBudget(accountId, { keyId: key.id, amount: maxCredits }, ended);
  }
  return { ...showKey(stored, maxCredits), api_key: secret };
}

async function checkAgent(ports: KeyPorts, accountId: string, agent: string): Promise<void> {
  if (codeAgent(ports.config, agent)) return;
  const head = isId("agent", agent) ? await ports.storedAgents.get(agent) : undefined;
  if (head?.accountId !== accountId || head.deletedAt !== undefined)
    throw invalid("agents", `There is no agent "${agent}". See GET /v1/agents.`);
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
  const [keys, { budgets }] = await Promise.all([
    usableKeys(ports, accountId),
    getAccount(ports, accountId),
  ]);
  return keys.map((key) => showKey(key, budgets[key.id]));
}

export async function revokeKey(ports: KeyPorts, accountId: string, keyId: string): Promise<void> {
  const key = (await ports.keys.list(accountId)).find(({ id }) => id === keyId);
  if (!key) throw notFound("key", keyId);
  await revoke(ports, key);
  if (key.restriction) await ports.memories(accountId, key.id).clear();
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

function showKey(key: ApiKey, budgetLeft = 0): Wire.Key {
  const { id, name, hint, restriction: { agents = null, maxCredits = null } = {} } = key;
  const time = (at?: number): string | null =>
    at === undefined ? null : new Date(at).toISOString();
  return {
    type: "key",
    id,
    name,
    hint,
    agents,
    max_credits: maxCredits,
    remaining_credits: maxCredits === null ? null : budgetLeft,
    expires_at: time(key.expiresAt),
    last_used_at: time(key.lastUsedAt),
    created_at: new Date(key.createdAt).toISOString(),
  };
}
