import type { Delivery } from "@faregate/client";
import { useQuery } from "@tanstack/react-query";
import { Webhook } from "lucide-react";
import { type ReactNode, useState } from "react";
import { api } from "../api/identity.ts";
import { Status } from "../ui/badge.tsx";
import { Button } from "../ui/button.tsx";
import { Card } from "../ui/card.tsx";
import { Confirm } from "../ui/confirm.tsx";
import { Empty } from "../ui/empty.tsx";
import { Loaded } from "../ui/loaded.tsx";
import { Page } from "../ui/page.tsx";
import { PagedTable } from "../ui/paged-table.tsx";
import { Secret } from "../ui/secret.tsx";
import { Time } from "../ui/time.tsx";
import { KeysCard } from "./keys-card.tsx";

export function KeysPage(): ReactNode {
  return (
    <Page
      title="Keys and webhooks"
      about="How your code calls the API, and how the API calls back."
    >
      <KeysCard owner="own" keys={api().keys} />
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

function SigningSecret(): ReactNode {
  const [shown, setShown] = useState(false);
  const [rotating, setRotating] = useState(false);
  const query = useQuery({
    queryKey: ["webhook-secret"],
    queryFn: () => api().webhooks.secret(),
    enabled: shown,
  });
  const actions = (
    <>
      <Button small onClick={() => setShown(!shown)}>
        {shown ? "Hide" : "Reveal"}
      </Button>
      <Button small onClick={() => setRotating(true)}>
        Rotate
      </Button>
    </>
  );
  return (
    <Card title="Webhook signing secret" actions={actions}>
      <p className="muted">Check each delivery against it, with any Standard Webhooks library.</p>
      {shown && (
        <Loaded query={query}>
          {({ secret }) => <Secret secret={secret} what="the secret" />}
        </Loaded>
      )}
      {rotating && (
        <Confirm
          title="Rotate the secret?"
          verb="Rotate"
          act={() =>
            api()
              .webhooks.rotateSecret()
              .then(() => setShown(true))
          }
          onClose={() => setRotating(false)}
        >
          <p>Deliveries are then signed with a new secret, which your receiver will need.</p>
        </Confirm>
      )}
    </Card>
  );
}
