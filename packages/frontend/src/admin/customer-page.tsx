import type { Account, GrantCredits } from "@faregate/client";
import { useQuery } from "@tanstack/react-query";
import { Plus } from "lucide-react";
import { type ReactNode, useState } from "react";
import { Balance } from "../account/balance.tsx";
import { KeysCard } from "../account/keys-card.tsx";
import { useIdempotentWrite } from "../api/idempotency.ts";
import { api } from "../api/identity.ts";
import { FormDialog } from "../form/form-dialog.tsx";
import { number } from "../format/numbers.ts";
import { Badge } from "../ui/badge.tsx";
import { Button } from "../ui/button.tsx";
import { Card } from "../ui/card.tsx";
import { Facts } from "../ui/figures.tsx";
import { Id } from "../ui/id.tsx";
import { Loaded, LoadedPage } from "../ui/loaded.tsx";
import { Notice } from "../ui/notice.tsx";
import { Page } from "../ui/page.tsx";
import { PlanCard } from "./plan-card.tsx";

export function CustomerPage({ id }: { id: string }): ReactNode {
  const { admin } = api();
  const once = useIdempotentWrite();
  const [granting, setGranting] = useState(false);
  const query = useQuery({ queryKey: ["customer", id], queryFn: () => admin.account(id) });
  return (
    <LoadedPage query={query}>
      {(account) => (
        <Page
          title={account.name}
          about={<Id id={id} />}
          back={{ href: "#/admin/accounts", name: "Accounts" }}
          actions={
            <Button kind="primary" icon={Plus} onClick={() => setGranting(true)}>
              Grant credits
            </Button>
          }
        >
          <Balance account={account} />
          <div className="split aside">
            <KeysCard
              owner={id}
              keys={{
                list: (page) => admin.keys(id, page),
                create: (key) => admin.createKey(id, key),
                revoke: (key) => admin.revokeKey(id, key),
              }}
            />
            <div className="stack">
              <PlanCard account={account} />
              <AuditCard id={id} />
            </div>
          </div>
          {granting && (
            <FormDialog<GrantCredits, Account>
              title="Grant credits"
              verb="Grant"
              schema={{
                required: ["amount", "reason"],
                properties: {
                  amount: { type: "integer" },
                  reason: {
                    type: "string",
                    maxLength: 500,
                    description: "The customer sees it in their ledger",
                  },
                },
              }}
              send={(body) => once(body, (key) => admin.grant(id, body, key))}
              onClose={() => setGranting(false)}
            />
          )}
        </Page>
      )}
    </LoadedPage>
  );
}

function AuditCard({ id }: { id: string }): ReactNode {
  const query = useQuery({ queryKey: ["audit", id], queryFn: () => api().admin.audit(id) });
  return (
    <Card
      title="Audit"
      badge={query.data?.problems.length === 0 && <Badge tone="good">In order</Badge>}
    >
      <Loaded query={query}>
        {({ granted, expired, charged, available, held, problems }) => (
          <>
            {problems.map((problem) => (
              <Notice key={problem} tone="bad">
                {problem}
              </Notice>
            ))}
            <Facts
              facts={{
                Granted: number(granted),
                Expired: number(expired),
                Charged: number(charged),
                Held: number(held),
                Available: number(available),
              }}
            />
          </>
        )}
      </Loaded>
    </Card>
  );
}
