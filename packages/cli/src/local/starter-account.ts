import { createHmac } from "node:crypto";
import { newKey } from "@faregate/core/domain/account/api-key";
import type { Ports } from "@faregate/core/ports/ports";
import { derivedId } from "@faregate/core/shared/ids";
import { getAccount } from "@faregate/core/usecases/accounts/get-account";
import { grantCredits } from "@faregate/core/usecases/accounts/grant-credits";

const id = derivedId("acct", "local", "starter");

export interface Starter {
  /** Absent once it has been revoked. */
  secret: string | undefined;
  credits: number;
}

/**
 * The account that a newcomer tries things with, made on the first start. Its key is derived from
 * the admin key, so that every start can print it and yet only its hash is stored.
 */
export async function starterAccount(ports: Ports, adminKey: string): Promise<Starter> {
  const now = ports.now();
  await ports.accounts.create({ id, name: "Starter", plan: null, limits: {}, createdAt: now });
  await grantCredits(ports, id, { source: "opening", amount: 1000, reason: "Opening credits" });
  const { key, secret } = starterKey(adminKey, now);
  const { revokedAt } = await ports.keys.create(key);
  const { available } = await getAccount(ports, id);
  return { secret: revokedAt === undefined ? secret : undefined, credits: available };
}

export function starterSecret(adminKey: string): string {
  return starterKey(adminKey, 0).secret;
}

function starterKey(adminKey: string, now: number): ReturnType<typeof newKey> {
  return newKey(id, "starter", now, createHmac("sha256", adminKey).update(id).digest());
}
