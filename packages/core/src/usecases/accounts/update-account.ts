import type { UpdateAccount } from "@faregate/metadata";
import { planNamed } from "../../domain/plan/plan.ts";
import type { Ports } from "../../ports/ports.ts";
import { conflict } from "../../shared/api-error.ts";
import { getAccount } from "./get-account.ts";

/** Applies to the runs that start afterwards. What is left out stays as it is. */
export async function updateAccount(
  ports: Ports,
  id: string,
  { name, plan, limits = {} }: UpdateAccount,
): Promise<void> {
  const { subscription } = await getAccount(ports, id);
  if (plan) planNamed(ports.config, plan);
  if (plan !== undefined && subscription) {
    throw conflict(
      "plan_follows_stripe",
      "The account has had a subscription, so change its plan in Stripe.",
    );
  }
  await ports.accounts.edit(id, (profile) => ({
    ...profile,
    name: name ?? profile.name,
    plan: plan === undefined ? profile.plan : plan,
    limits: {
      openRuns: merged(profile.limits.openRuns, limits.open_runs),
      runsPerMinute: merged(profile.limits.runsPerMinute, limits.runs_per_minute),
    },
  }));
}

function merged(old: number | undefined, given: number | null | undefined): number | undefined {
  return given === null ? undefined : (given ?? old);
}
