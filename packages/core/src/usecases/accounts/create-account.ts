import type { Account, Profile } from "../../domain/account/account.ts";
import { newId } from "../../shared/ids.ts";
import { getAccount } from "./get-account.ts";
import { grantCredits } from "./grant-credits.ts";
import { createKey, type KeyPorts } from "./manage-keys.ts";

export interface NewAccount extends Pick<Profile, "name" | "email" | "plan" | "limits"> {
  credits: number;
}

/** The key comes last: an account that was left half made has none, so nobody can use it. */
export async function createAccount(
  ports: KeyPorts,
  { credits, ...profile }: NewAccount,
): Promise<{ account: Account; secret: string }> {
  const id = newId("acct");
  await ports.accounts.create({ ...profile, id, createdAt: ports.now() });
  const opening = { source: "opening", amount: credits, reason: "Opening credits" };
  if (credits > 0) await grantCredits(ports, id, opening);
  const { api_key: secret } = await createKey(ports, id, {});
  return { account: await getAccount(ports, id), secret };
}
