import type { Account, CreateAccount, NewAccount } from "@faregate/client";
import { Plus, Users } from "lucide-react";
import { type ReactNode, useState } from "react";
import { api } from "../api/identity.ts";
import { usePlanNames } from "../api/names.ts";
import { useCatalog } from "../api/queries.ts";
import { FormDialog } from "../form/form-dialog.tsx";
import { number } from "../format/numbers.ts";
import { shortId } from "../format/words.ts";
import { Button } from "../ui/button.tsx";
import { Card } from "../ui/card.tsx";
import { Empty } from "../ui/empty.tsx";
import { Page } from "../ui/page.tsx";
import { PagedTable } from "../ui/paged-table.tsx";
import { NewKey } from "../ui/secret.tsx";
import { Time } from "../ui/time.tsx";

export function AccountsPage(): ReactNode {
  const [creating, setCreating] = useState(false);
  const plans = useCatalog().data?.plans ?? [];
  const planName = usePlanNames();
  return (
    <Page
      title="Accounts"
      about="Your customers and their balances."
      actions={
        <Button kind="primary" icon={Plus} onClick={() => setCreating(true)}>
          New account
        </Button>
      }
    >
      <Card flush title="All accounts">
        <PagedTable<Account>
          queryKey={["accounts"]}
          load={(cursor) => api().admin.accounts({ cursor, limit: 50 })}
          empty={<Empty icon={Users} title="No accounts yet" />}
          columns={[
            {
              name: "Name",
              kind: "main",
              cell: ({ id, name }) => (
                <a className="cover" href={`#/admin/accounts/${id}`}>
                  {name}
                </a>
              ),
            },
            { name: "ID", minor: true, cell: ({ id }) => <code>{shortId(id)}</code> },
            { name: "Plan", minor: true, cell: ({ plan }) => planName(plan) },
            {
              name: "Credits",
              kind: "figure",
              cell: ({ unlimited, credits }) =>
                unlimited ? "Unlimited" : number(credits.available),
            },
            {
              name: "Held",
              kind: "figure",
              minor: true,
              cell: ({ credits }) => number(credits.held),
            },
            { name: "Created", minor: true, cell: ({ created_at }) => <Time at={created_at} /> },
          ]}
        />
      </Card>
      {creating && (
        <FormDialog<CreateAccount, NewAccount>
          title="New account"
          verb="Create account"
          schema={{
            required: ["name"],
            properties: {
              name: { type: "string", maxLength: 256 },
              credits: { type: "integer", default: 0 },
              plan: { oneOf: plans.map(({ id, name }) => ({ const: id, title: name })) },
              limits: {
                properties: {
                  open_runs: { type: "integer" },
                  runs_per_minute: { type: "integer" },
                },
              },
            },
          }}
          send={(body) => api().admin.createAccount(body)}
          after={({ api_key }) => <NewKey secret={api_key} />}
          onClose={() => setCreating(false)}
        />
      )}
    </Page>
  );
}
