import type { LedgerEntry } from "@faregate/client";
import { useMutation } from "@tanstack/react-query";
import { ReceiptText } from "lucide-react";
import type { ReactNode } from "react";
import { api } from "../api/identity.ts";
import { useAccount, useAgentNames, useCatalog } from "../api/queries.ts";
import { useLocation } from "../app/location.ts";
import { number } from "../format/numbers.ts";
import { label } from "../format/words.ts";
import { Badge } from "../ui/badge.tsx";
import { Button } from "../ui/button.tsx";
import { Card } from "../ui/card.tsx";
import { Empty } from "../ui/empty.tsx";
import { ErrorNotice } from "../ui/error-notice.tsx";
import { Id } from "../ui/id.tsx";
import { Loaded } from "../ui/loaded.tsx";
import { Notice } from "../ui/notice.tsx";
import { Page } from "../ui/page.tsx";
import { PagedTable } from "../ui/paged-table.tsx";
import { Time } from "../ui/time.tsx";
import { Balance } from "./balance.tsx";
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
              {billing && account.subscription && (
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
            <Notice tone="good" title="Thank you">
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
          {managing.error && <ErrorNotice error={managing.error} />}
          <Balance account={account} />
          <UsageCard unlimited={account.unlimited} />
          <Ledger balance={account.credits.available} />
        </Page>
      )}
    </Loaded>
  );
}

/** It loads again when the balance changes. */
function Ledger({ balance }: { balance: number }): ReactNode {
  const agentName = useAgentNames();
  const describe = ({ run_id, agent, reason, covered_credits }: LedgerEntry): ReactNode =>
    run_id ? (
      <>
        <a className="cover" href={`#/runs/${run_id}`}>
          {agentName(agent ?? "")} run
        </a>{" "}
        <span className="muted">
          {covered_credits > 0 ? "Covered by the plan" : reason !== "end_turn" && label(reason)}
        </span>
      </>
    ) : (
      reason
    );
  return (
    <Card flush title="Ledger">
      <PagedTable<LedgerEntry>
        queryKey={["ledger", balance]}
        load={(cursor) => api().account.ledger({ cursor, limit: 10 })}
        empty={<Empty icon={ReceiptText} title="No credits have moved yet" />}
        columns={[
          { name: "Description", kind: "main", cell: describe },
          {
            name: "Type",
            minor: true,
            cell: ({ type }) => (
              <Badge tone={type === "grant" ? "good" : "neutral"}>{label(type)}</Badge>
            ),
          },
          { name: "Date", minor: true, cell: ({ created_at }) => <Time at={created_at} /> },
          {
            name: "Credits",
            kind: "figure",
            cell: ({ amount }) =>
              amount > 0 ? <span className="gain">+{number(amount)}</span> : number(amount),
          },
        ]}
      />
    </Card>
  );
}
