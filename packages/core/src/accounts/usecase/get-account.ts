import { isId } from "../../ids.ts";
import type { Ports } from "../../ports.ts";
import { notFound } from "../../problem.ts";
import type { Account } from "../account.ts";

export async function getAccount({ accounts }: Ports, id: string): Promise<Account> {
  const account = isId("acct", id) ? await accounts.get(id) : undefined;
  if (!account) throw notFound("account", id);
  return account;
}
