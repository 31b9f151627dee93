import { useMutation } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { api } from "../api/identity.ts";
import { useAccount, useCatalog } from "../api/queries.ts";
import { useLocation } from "../app/location.ts";
import { day } from "../format/times.ts";
import { Button } from "../ui/button.tsx";
import { ErrorNotice } from "../ui/error-notice.tsx";
import { Id } from "../ui/id.tsx";
import { Loaded } from "../ui/loaded.tsx";
import { Notice } from "../ui/notice.tsx";
import { Page } from "../ui/page.tsx";
import { Balance } from "./balance.tsx";
import { LedgerCard } from "./ledger-card.tsx";
import { UsageCard } from "./usage-card.tsx";

export function AccountPage(): ReactNode {
  const checkout = useLocation().query.get("checkout");
  // Stripe's webhook, which adds the credits, can arrive after the customer does.
  const query = useAccount(checkout === "success" ? 2000 : undefined);
  const billing = useCatalog().data?.billing;
  const managing = useMutation({
    mutationFn: () => api().billing.portal(),
    onSuccess: ({ url }) => location.assign(url),
  });
  return (
    <Loaded query={query}>
      {(account) => (
        <Page
          title="Account"
          about={
            <>
              {account.name} · <Id id={account.id} />
            </>
          }
          actions={
            <>
              {billing && (
                <Button busy={managing.isPending} onClick={() => managing.mutate()}>
                  Manage billing
                </Button>
              )}
              <a className="button primary" href="#/plans">
                Upgrade
              </a>
            </>
          }
        >
          {checkout === "success" && (
            <Notice
              tone="good"
              title="Thank you"
              action={
                <a className="button primary small" href="#/">
                  Start a run
                </a>
              }
            >
              Your purchase shows here as soon as Stripe confirms it.
            </Notice>
          )}
          {checkout === "cancelled" && (
            <Notice>The checkout was cancelled. Nothing was charged.</Notice>
          )}
          {account.subscription?.payment_failed && (
            <Notice tone="bad" title="The last payment failed">
              Update your card under Manage billing.
            </Notice>
          )}
          {account.subscription?.grace_ends_at && (
            <Notice title="Your renewal is being collected">
              Your plan goes on until {day(account.subscription.grace_ends_at)}. The new month's
              credits come when the payment does.
            </Notice>
          )}
          {managing.error && <ErrorNotice error={managing.error} />}
          <Balance account={account} />
          <UsageCard unlimited={account.unlimited} />
          <LedgerCard balance={account.credits.available} />
        </Page>
      )}
    </Loaded>
  );
}
