import type { Account, UpdateAccount } from "@faregate/client";
import { useMutation } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { api } from "../api/identity.ts";
import { usePlanNames } from "../api/names.ts";
import { useCatalog } from "../api/queries.ts";
import { FormDialog } from "../form/form-dialog.tsx";
import { day } from "../format/times.ts";
import { label } from "../format/words.ts";
import { Badge } from "../ui/badge.tsx";
import { Button } from "../ui/button.tsx";
import { Card } from "../ui/card.tsx";
import { ErrorNotice } from "../ui/error-notice.tsx";
import { Facts } from "../ui/figures.tsx";

// No plan's id has a space.
const NO_PLAN = "no plan";
const FOLLOW_STRIPE = "follow stripe";

/** An account's plan and subscription, with the operator's override and re-sync. */
export function PlanCard({ account }: { account: Account }): ReactNode {
  const { id, subscription } = account;
  const { plans = [], billing } = useCatalog().data ?? {};
  const planName = usePlanNames();
  const [changing, setChanging] = useState(false);
  const syncing = useMutation({ mutationFn: () => api().admin.sync(id) });
  const follows = subscription && !subscription.overridden;
  return (
    <Card
      title="Plan"
      badge={
        <>
          {subscription?.overridden && <Badge tone="warn">Overridden</Badge>}
          {syncing.isSuccess && <Badge tone="good">Synced</Badge>}
        </>
      }
    >
      {syncing.error && <ErrorNotice error={syncing.error} />}
      <Facts
        facts={{
          Plan: planName(account.plan),
          ...(subscription && {
            "At Stripe": label(subscription.status),
            "Paid for today": paidText(subscription),
          }),
        }}
      />
      <div className="form-actions">
        <Button onClick={() => setChanging(true)}>Set plan</Button>
        {billing && (
          <Button busy={syncing.isPending} onClick={() => syncing.mutate()}>
            Sync with Stripe
          </Button>
        )}
      </div>
      {changing && (
        <FormDialog<{ plan: string }, Account>
          title="Set plan"
          verb="Save"
          initial={{ plan: follows ? FOLLOW_STRIPE : (account.plan ?? NO_PLAN) }}
          schema={{
            required: ["plan"],
            properties: {
              plan: {
                description:
                  "It sets the agents and unlimited use. Monthly credits follow payments",
                oneOf: [
                  ...(subscription ? [{ const: FOLLOW_STRIPE, title: "Follow Stripe" }] : []),
                  { const: NO_PLAN, title: "No plan" },
                  ...plans.map((plan) => ({ const: plan.id, title: plan.name })),
                ],
              },
            },
          }}
          send={({ plan }) => api().admin.updateAccount(id, changeFor(plan))}
          onClose={() => setChanging(false)}
        />
      )}
    </Card>
  );
}

function paidText({ paid, grace_ends_at }: NonNullable<Account["subscription"]>): string {
  if (grace_ends_at) return `In grace until ${day(grace_ends_at)}`;
  return paid ? "Yes" : "No";
}

function changeFor(choice: string): UpdateAccount {
  if (choice === FOLLOW_STRIPE) return { follow_stripe: true };
  return { plan: choice === NO_PLAN ? null : choice };
}
