import type { Delivery } from "@faregate/client";
import { Webhook } from "lucide-react";
import type { ReactNode } from "react";
import { api } from "../api/identity.ts";
import { Status } from "../ui/badge.tsx";
import { Card } from "../ui/card.tsx";
import { Empty } from "../ui/empty.tsx";
import { Page } from "../ui/page.tsx";
import { PagedTable } from "../ui/paged-table.tsx";
import { Time } from "../ui/time.tsx";
import { EmailCard } from "./email-card.tsx";
import { KeysCard } from "./keys-card.tsx";
import { SigningSecret } from "./signing-secret.tsx";

export function KeysPage(): ReactNode {
  return (
    <Page
      title="Keys and webhooks"
      about="How your code calls the API, and how the API calls back."
    >
      <KeysCard owner="own" keys={api().keys} />
      <EmailCard />
      <SigningSecret />
      <Card flush title="Webhook deliveries">
        <PagedTable<Delivery>
          queryKey={["deliveries"]}
          load={(cursor) => api().webhooks.deliveries({ cursor })}
          empty={
            <Empty icon={Webhook} title="No deliveries yet">
              Start a run with a <code>webhook_url</code> to be told when it ends or needs approval.
            </Empty>
          }
          columns={[
            {
              name: "Sent to",
              kind: "main",
              cell: ({ url, run_id }) => (
                <a className="cover" href={`#/runs/${run_id}`}>
                  {url}
                </a>
              ),
            },
            { name: "Status", cell: ({ status }) => <Status status={status} /> },
            { name: "Event", minor: true, cell: ({ event }) => <code>{event}</code> },
            {
              name: "Last answer",
              minor: true,
              cell: ({ attempts }) => attempts.at(-1)?.status ?? attempts.at(-1)?.error ?? "–",
            },
            { name: "Tries", kind: "figure", minor: true, cell: ({ attempts }) => attempts.length },
            { name: "Created", minor: true, cell: ({ created_at }) => <Time at={created_at} /> },
          ]}
        />
      </Card>
    </Page>
  );
}
