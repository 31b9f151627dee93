import { randomUUID } from "node:crypto";
import type * as Wire from "@faregate/metadata";
import { planNamed } from "../../domain/plan/plan.ts";
import type { Ports } from "../../ports/ports.ts";
import { checkIdempotencyKey } from "../../shared/api-error.ts";
import { fillPage } from "../../shared/pagination.ts";
import { createAccount } from "./create-account.ts";
import { getAccount } from "./get-account.ts";
import { grantCredits } from "./grant-credits.ts";
import type { KeyPorts } from "./manage-keys.ts";
import { showAccount } from "./show-account.ts";
import { type BillingPorts, upToDate } from "./update-billing.ts";

type AdminPorts = Pick<Ports, "config"> & KeyPorts;

/** Creates an account on the operator's terms. */
export async function provisionAccount(
  ports: AdminPorts,
  { name, credits, plan = null, limits: given }: Wire.CreateAccount & { credits: number },
): Promise<Wire.NewAccount> {
  if (plan) planNamed(ports.config, plan);
  const limits = { openRuns: given?.open_runs, runsPerMinute: given?.runs_per_minute };
  const { account, secret } = await createAccount(ports, { name, credits, plan, limits });
  return { ...showAccount(account, ports.config), api_key: secret };
}

export function listAccounts(
  ports: AdminPorts,
  query: Wire.PageQuery,
): Promise<Wire.List<Wire.Account>> {
  return fillPage(
    query,
    (page) => ports.accounts.list(page),
    async (account) => showAccount(await upToDate(ports, account), ports.config),
  );
}

/** The account as its holder would see it now, without a plan or credits that have run out. */
export async function viewAccount(ports: BillingPorts, id: string): Promise<Wire.Account> {
  return showAccount(await upToDate(ports, await getAccount(ports, id)), ports.config);
}

/** Grants credits by hand, once for each idempotency key. */
export async function topUpAccount(
  ports: AdminPorts,
  id: string,
  grant: { amount: number; reason: string },
  idempotencyKey: string | undefined,
): Promise<Wire.Account> {
  await getAccount(ports, id);
  checkIdempotencyKey(idempotencyKey);
  await grantCredits(ports, id, { source: `admin:${idempotencyKey ?? randomUUID()}`, ...grant });
  return viewAccount(ports, id);
}

/** Applies to the runs that start afterwards. What is left out stays as it is. */
export async function updateAccount(
  ports: AdminPorts,
  id: string,
  { name, plan, follow_stripe, limits = {} }: Wire.UpdateAccount,
): Promise<Wire.Account> {
  const { subscription, paidSubscriptions } = await upToDate(ports, await getAccount(ports, id));
  if (plan) planNamed(ports.config, plan);
  await ports.accounts.edit(id, (profile) => ({
    ...profile,
    name: name ?? profile.name,
    ...(plan !== undefined && { plan, overrides: subscription ? paidSubscriptions : undefined }),
    ...(follow_stripe && { plan: null, overrides: undefined }),
    limits: {
      openRuns: merged(profile.limits.openRuns, limits.open_runs),
      runsPerMinute: merged(profile.limits.runsPerMinute, limits.runs_per_minute),
    },
  }));
  return viewAccount(ports, id);
}

function merged(old: number | undefined, given: number | null | undefined): number | undefined {
  return given === null ? undefined : (given ?? old);
}
