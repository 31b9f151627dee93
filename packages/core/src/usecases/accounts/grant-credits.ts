import type { Credit } from "../../domain/account/account.ts";
import type { Grant } from "../../domain/credits/grant.ts";
import type { LedgerEntry } from "../../domain/credits/ledger-entry.ts";
import { changeFor, EXPIRED } from "../../domain/credits/monthly.ts";
import type { Ports } from "../../ports/ports.ts";
import { keyReused } from "../../shared/api-error.ts";
import { derivedId } from "../../shared/ids.ts";
import { getAccount } from "./get-account.ts";

export type GrantPorts = Pick<Ports, "accounts" | "wallets" | "grants" | "ledger" | "now">;

interface GrantRequest {
  /** What the credits are for. One source is granted once, however often it is sent. */
  source: string;
  amount: number;
  allowance?: Grant["allowance"];
  reason: string;
}

export async function grantCredits(
  ports: GrantPorts,
  accountId: string,
  { source, amount, allowance, reason }: GrantRequest,
): Promise<Grant> {
  const id = derivedId("grant", accountId, source);
  const wanted = { id, accountId, amount, allowance, reason, createdAt: ports.now() };
  const grant = await ports.grants.create({ ...wanted, phase: "crediting" });
  if (grant.amount !== amount || grant.reason !== reason) throw keyReused();
  await finishGrant(ports, grant);
  return grant;
}

/** Every step is safe to repeat, and to run twice at once: the sweeper calls this too. */
export async function finishGrant(ports: GrantPorts, known: Grant): Promise<void> {
  const { grants, wallets, ledger } = ports;
  let grant: Grant | undefined = known;
  if (grant.phase === "crediting") {
    const credit = await creditOnce(ports, grant);
    for (const entry of credit ? ledgerEntriesOf(grant, credit) : [])
      await ledger.record(grant.accountId, entry);
    grant = await grants.compareAndSwap(grant, (current) =>
      current.phase === "crediting" ? { ...current, phase: "credited" } : undefined,
    );
  }
  if (grant?.phase !== "credited") return;
  await wallets.clearGrant(grant);
  await grants.compareAndSwap(grant, (current) =>
    current.phase === "closed" ? undefined : { ...current, phase: "closed" },
  );
}

const MAX_TRIES = 30;

/** What the grant did to the wallet, or `undefined` if another process has put that in the ledger. */
async function creditOnce(
  ports: GrantPorts,
  { accountId, id }: Grant,
): Promise<Credit | undefined> {
  for (let tries = 0; tries < MAX_TRIES; tries++) {
    // Read the wallet before the grant. If another process closes the grant after these reads, that
    // moves the fence just read, so the write below cannot credit it a second time.
    const account = await getAccount(ports, accountId);
    if (id in account.credited) return account.credited[id];
    const grant = await ports.grants.get(accountId, id);
    if (grant?.phase !== "crediting") return undefined;
    const change = changeFor(account, grant, Math.max(ports.now(), grant.createdAt));
    if (await ports.wallets.credit(account, id, change)) return change.credit;
  }
  throw new Error(`The wallet of ${accountId} was too busy to take a grant.`);
}

function ledgerEntriesOf(
  { id, reason, createdAt: at }: Grant,
  { added, expired }: Credit,
): LedgerEntry[] {
  const entries: LedgerEntry[] = [
    { type: "expiry", id, amount: 0 - expired, reason: EXPIRED, at },
    { type: added < 0 ? "reversal" : "grant", id, amount: added, reason, at },
  ];
  return entries.filter(({ amount }) => amount !== 0);
}
