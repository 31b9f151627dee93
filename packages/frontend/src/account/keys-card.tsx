import type { NewKey as Created, Faregate, Key } from "@faregate/client";
import { KeyRound, Plus } from "lucide-react";
import { type ReactNode, useState } from "react";
import { identity } from "../api/identity.ts";
import { FormDialog } from "../form/form-dialog.tsx";
import { Badge } from "../ui/badge.tsx";
import { Button } from "../ui/button.tsx";
import { Card } from "../ui/card.tsx";
import { Confirm } from "../ui/confirm.tsx";
import { Empty } from "../ui/empty.tsx";
import { PagedTable } from "../ui/paged-table.tsx";
import { NewKey } from "../ui/secret.tsx";
import { Time } from "../ui/time.tsx";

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
              </>
            ),
          },
          { name: "Key", cell: ({ hint }) => <code>…{hint}</code> },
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
        <FormDialog<{ name?: string }, Created>
          title="New key"
          verb="Create key"
          schema={{
            properties: {
              name: { type: "string", maxLength: 256, description: "Where it will be used" },
            },
          }}
          send={(body) => keys.create(body)}
          after={({ api_key }) => <NewKey secret={api_key} />}
          onClose={() => setCreating(false)}
        />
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
              <strong>You are signed in with it.</strong> You will need another key to get back in.
            </p>
          )}
        </Confirm>
      )}
    </Card>
  );
}
