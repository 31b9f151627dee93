import type { Faregate, Key } from "@faregate/client";
import { KeyRound, Plus } from "lucide-react";
import { type ReactNode, useState } from "react";
import { identity } from "../api/identity.ts";
import { useAgentNames } from "../api/names.ts";
import { number } from "../format/numbers.ts";
import { Badge } from "../ui/badge.tsx";
import { Button } from "../ui/button.tsx";
import { Card } from "../ui/card.tsx";
import { Confirm } from "../ui/confirm.tsx";
import { Empty } from "../ui/empty.tsx";
import { PagedTable } from "../ui/paged-table.tsx";
import { Time } from "../ui/time.tsx";
import { NewKeyDialog } from "./new-key-dialog.tsx";

interface Props {
  owner: string;
  keys: Pick<Faregate["keys"], "list" | "create" | "revoke">;
}

export function KeysCard({ owner, keys }: Props): ReactNode {
  const [creating, setCreating] = useState(false);
  const [doomed, setDoomed] = useState<Key>();
  const isInUse = ({ hint }: Key): boolean => identity.get().key?.endsWith(hint) ?? false;
  return (
    <Card
      flush
      title="API keys"
      actions={
        <Button small icon={Plus} onClick={() => setCreating(true)}>
          New key
        </Button>
      }
    >
      <PagedTable<Key>
        queryKey={["keys", owner]}
        load={(cursor) => keys.list({ cursor })}
        empty={<Empty icon={KeyRound} title="No keys" />}
        columns={[
          {
            name: "Name",
            kind: "main",
            cell: (key) => (
              <>
                {key.name} {isInUse(key) && <Badge tone="info">In use</Badge>}
                <Limits of={key} />
              </>
            ),
          },
          { name: "Key", cell: ({ hint }) => <code>…{hint}</code> },
          {
            name: "Last used",
            minor: true,
            cell: ({ last_used_at: at }) => (at ? <Time at={at} /> : "Not yet"),
          },
          { name: "Created", minor: true, cell: ({ created_at }) => <Time at={created_at} /> },
          {
            name: "Actions",
            kind: "action",
            cell: (key) => (
              <Button
                kind="quiet"
                small
                aria-label={`Revoke ${key.name}`}
                onClick={() => setDoomed(key)}
              >
                Revoke
              </Button>
            ),
          },
        ]}
      />
      {creating && (
        <NewKeyDialog create={(body) => keys.create(body)} onClose={() => setCreating(false)} />
      )}
      {doomed && (
        <Confirm
          title={`Revoke ${doomed.name}?`}
          verb="Revoke"
          act={() => keys.revoke(doomed.id)}
          onClose={() => setDoomed(undefined)}
        >
          <p>Whatever uses this key stops working, and that cannot be undone.</p>
          {isInUse(doomed) && (
            <p>
              <strong>You are signed in with it.</strong> You will have to sign in again.
            </p>
          )}
        </Confirm>
      )}
    </Card>
  );
}

function Limits({ of: key }: { of: Key }): ReactNode {
  const agentName = useAgentNames();
  const { agents, max_credits: budget, remaining_credits: left, expires_at: end } = key;
  const limits = [
    agents && `Only ${agents.map((agent) => agentName(agent)).join(", ")}`,
    budget !== null && `${number(left ?? 0)} of ${number(budget)} credits left`,
    end && `Until ${new Date(end).toLocaleDateString(undefined, { dateStyle: "medium" })}`,
  ].filter(Boolean);
  return (
    limits.length > 0 && (
      <div className="caption" style={{ whiteSpace: "normal" }}>
        {limits.join(" · ")}
      </div>
    )
  );
}
