import type { Account } from "../../domain/account/account.ts";
import {
  hasQuota,
  quotaExceeded,
  quotasOf,
  STORAGE_KINDS,
  type Storage,
} from "../../domain/spending/quotas.ts";
import type { Ports } from "../../ports/ports.ts";
import { getAccount } from "./get-account.ts";

export type StoragePorts = Pick<Ports, "accounts" | "storage" | "config">;

export interface StorageRequest extends Storage {
  /** The session, agent or run whose deletion gives the amounts back. */
  ownerId: string;
  /** Further bytes, which stay in the table after that deletion. */
  lastingBytes?: number;
}

/** Counts what is about to be stored against the account's quotas, or throws which one is full. */
export async function takeStorage(
  ports: StoragePorts,
  accountOrId: Account | string,
  request: StorageRequest,
): Promise<void> {
  if (!isCounted(ports, request)) return;
  const account =
    typeof accountOrId === "string" ? await getAccount(ports, accountOrId) : accountOrId;
  const full = await add(ports, account.id, request, quotasOf(ports.config, account));
  if (full) throw quotaExceeded(ports.config, account, full);
}

/** Counts what is stored already, so nothing is refused. */
export async function countStorage(
  ports: StoragePorts,
  accountId: string,
  request: StorageRequest,
): Promise<void> {
  if (isCounted(ports, request)) await add(ports, accountId, request, {});
}

/** Gives back what a deleted session, agent or run had taken. Safe to repeat. */
export async function releaseStorage(
  { config, storage }: StoragePorts,
  accountId: string,
  ownerId: string,
  kinds: readonly (keyof Storage)[] = STORAGE_KINDS,
): Promise<void> {
  if (kinds.some((kind) => hasQuota(config, kind)))
    await storage.release(accountId, ownerId, kinds);
}

async function add(
  ports: StoragePorts,
  accountId: string,
  request: StorageRequest,
  limits: Storage,
): Promise<keyof Storage | undefined> {
  const full = await ports.storage.add(accountId, counted(ports, totalOf(request)), limits);
  const owned = counted(ports, request);
  if (!full && Object.keys(owned).length > 0)
    await ports.storage.assign(accountId, request.ownerId, owned);
  return full;
}

function totalOf({ lastingBytes = 0, ...amounts }: StorageRequest): Storage {
  return { ...amounts, storedBytes: (amounts.storedBytes ?? 0) + lastingBytes };
}

/** The amounts for which the config has a quota. */
function counted({ config }: StoragePorts, amounts: Storage): Storage {
  const kinds = STORAGE_KINDS.filter((kind) => amounts[kind] && hasQuota(config, kind));
  return Object.fromEntries(kinds.map((kind) => [kind, amounts[kind]]));
}

function isCounted(ports: StoragePorts, request: StorageRequest): boolean {
  return Object.keys(counted(ports, totalOf(request))).length > 0;
}
