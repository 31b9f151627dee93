import type { Account } from "@faregate/client";
import type { ReactNode } from "react";
import { usePlanNames } from "../api/names.ts";
import { number } from "../format/numbers.ts";
import { day } from "../format/times.ts";
import { Figures } from "../ui/figures.tsx";

export function Balance({ account }: { account: Account }): ReactNode {
  const { credits, monthly_credits: monthly, subscription, limits } = account;
  const planName = usePlanNames();
  const renewal =
    subscription?.period_end &&
    account.plan &&
    `${subscription.cancels_at_period_end ? "Ends" : "Renews"} ${day(subscription.period_end)}`;
  return (
    <Figures
      figures={[
        {
          name: "Available credits",
          value: account.unlimited ? "Unlimited" : number(credits.available),
          note: monthly && `${number(monthly.remaining)} expire ${day(monthly.expires_at)}`,
        },
        { name: "Held", value: number(credits.held), note: "By runs in progress" },
        { name: "Plan", value: planName(account.plan), note: renewal },
        {
          name: "Runs a minute",
          value: number(limits.runs_per_minute),
          note: `${number(limits.open_runs)} at a time`,
        },
      ]}
    />
  );
}
