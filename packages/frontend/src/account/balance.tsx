import type { Account } from "@faregate/client";
import type { ReactNode } from "react";
import { usePlanNames } from "../api/names.ts";
import { number } from "../format/numbers.ts";
import { day } from "../format/times.ts";
import { Figures } from "../ui/figures.tsx";

export function Balance({ account }: { account: Account }): ReactNode {
  const { credits, monthly_credits: monthly, limits } = account;
  const planName = usePlanNames();
  return (
    <Figures
      figures={[
        {
          name: "Available credits",
          value: account.unlimited ? "Unlimited" : number(credits.available),
          note: monthly && `${number(monthly.remaining)} expire ${day(monthly.expires_at)}`,
        },
        { name: "Held", value: number(credits.held), note: "By runs in progress" },
        { name: "Plan", value: planName(account.plan), note: renewalOf(account) },
        {
          name: "Runs a minute",
          value: number(limits.runs_per_minute),
          note: `${number(limits.open_runs)} at a time`,
        },
      ]}
    />
  );
}

function renewalOf({ plan, subscription }: Account): string | undefined {
  if (!plan || !subscription?.period_end || subscription.overridden) return undefined;
  if (!subscription.paid || subscription.grace_ends_at) return "Awaiting payment";
  const ends = subscription.cancels_at_period_end || subscription.status === "canceled";
  return `${ends ? "Ends" : "Renews"} ${day(subscription.period_end)}`;
}
