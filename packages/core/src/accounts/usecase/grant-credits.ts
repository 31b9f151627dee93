import { derivedId } from "../../ids.ts";
import type { Ports } from "../../ports.ts";
import { conflict } from "../../problem.ts";
import type { Grant } from "../ports.ts";
import { getAccount } from "./get-account.ts";

export interface GrantRequest {
  /** What the credits are for. One source is granted once, however often it is sent. */
  source: string;
  amount: number;
  reason: string;
}

export async function grantCredits(
  ports: Ports,
  accountId: string,
  { source, amount, reason }: GrantRequest,
): Promise<Grant> {
  const id = derivedId("grant", accountId, source);
  const createdAt = ports.now();
  const grant = await ports.grants.create({
    id,
    accountId,
    amount,
    reason,
    createdAt,
    phase: "crediting",
  });
  if (grant.amount !== amount || grant.reason !== reason) {
    throw conflict(
      "idempotency_key_reused",
      "This Idempotency-Key was used for another grant. Send a new key.",
    );
  }
  await finishGrant(ports, grant);
  return grant;
}

/** Every step is safe to repeat, and to run twice at once: the sweeper calls this too. */
export async function finishGrant(ports: Ports, known: Grant): Promise<void> {
  const { grants, wallets, ledger } = ports;
  const { accountId, id, amount, reason, createdAt } = known;
  let grant: Grant | undefined = known;
  if (grant.phase === "crediting") {
    await creditOnce(ports, grant);
    await ledger.record(accountId, { type: "grant", id, amount, reason, at: createdAt });
    grant = await grants.change(grant, (now) =>
      now.phase === "crediting" ? { ...now, phase: "credited" } : undefined,
    );
  }
  if (grant?.phase !== "credited") return;
  await wallets.forget(grant);
  await grants.change(grant, (now) =>
    now.phase === "closed" ? undefined : { ...now, phase: "closed" },
  );
}

const MAX_TRIES = 30;

async function creditOnce(ports: Ports, { accountId, id }: Grant): Promise<void> {
  for (let tries = 0; tries < MAX_TRIES; tries++) {
    // The wallet first. If the grant is still open after that, its closing moves the fence we saw.
    const account = await getAccount(ports, accountId);
    if (id in account.credited) return;
    const grant = await ports.grants.get(accountId, id);
    if (grant?.phase !== "crediting" || (await ports.wallets.credit(account, grant))) return;
  }
  throw new Error(`The wallet of ${accountId} was too busy to take a grant.`);
}
