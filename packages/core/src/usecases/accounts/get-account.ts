import type { Account } from "../../domain/account/account.ts";
import type { Ports } from "../../ports/ports.ts";
import { notFound } from "../../shared/api-error.ts";
import { isId } from "../../shared/ids.ts";

export async function getAccount(
  { accounts }: Pick<Ports, "accounts">,
  id: string,
): Promise<Account> {
  const account = isId("acct", id) ? await accounts.get(id) : undefined;
  if (!account) throw notFound("account", id);
  return account;
}
