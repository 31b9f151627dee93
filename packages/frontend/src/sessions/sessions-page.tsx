import type { Session, SessionStatus } from "@faregate/client";
import { MessagesSquare, Plus } from "lucide-react";
import { type ReactNode, useState } from "react";
import { api } from "../api/identity.ts";
import { nameOf, useAgentNames } from "../api/names.ts";
import { useAgents } from "../api/queries.ts";
import { navigate } from "../app/location.ts";
import { FormDialog } from "../form/form-dialog.tsx";
import { number, tokensOf } from "../format/numbers.ts";
import { Filters, NoMatch, useFilters } from "../runs/filters.tsx";
import { Badge, Status } from "../ui/badge.tsx";
import { Button } from "../ui/button.tsx";
import { Card } from "../ui/card.tsx";
import { Empty } from "../ui/empty.tsx";
import { Page } from "../ui/page.tsx";
import { PagedTable } from "../ui/paged-table.tsx";
import { Time } from "../ui/time.tsx";

const STATUSES: SessionStatus[] = ["idle", "processing", "archived", "cancelled"];

export function SessionsPage(): ReactNode {
  const filter = useFilters(STATUSES);
  const agentName = useAgentNames();
  const { data: agents } = useAgents();
  const [creating, setCreating] = useState(false);
  const empty = Object.values(filter).some(Boolean) ? (
    <NoMatch noun="session" href="#/sessions" />
  ) : (
    <Empty icon={MessagesSquare} title="No sessions yet">
      Start one to talk to an agent over several turns. You can fork or rewind it at any message.
    </Empty>
  );
  return (
    <Page
      title="Sessions"
      about="Conversations that keep their history and their files."
      actions={
        <Button kind="primary" icon={Plus} onClick={() => setCreating(true)}>
          New session
        </Button>
      }
    >
      <Card flush title="Latest activity first" actions={<Filters statuses={STATUSES} />}>
        <PagedTable<Session>
          queryKey={["sessions", filter]}
          load={(cursor) => api().sessions.list({ ...filter, order_by: "updated_at", cursor })}
          isChanging={({ status }) => status === "processing"}
          empty={empty}
          columns={[
            {
              name: "Session",
              kind: "main",
              cell: ({ id, title, forked_from }) => (
                <>
                  {forked_from && <Badge>Fork</Badge>}{" "}
                  <a className="cover" href={`#/sessions/${id}`}>
                    {title ?? "Untitled session"}
                  </a>
                </>
              ),
            },
            { name: "Status", cell: ({ status }) => <Status status={status} /> },
            { name: "Agent", minor: true, cell: ({ agent_id }) => agentName(agent_id) },
            {
              name: "Tokens",
              kind: "figure",
              minor: true,
              cell: ({ usage }) => number(tokensOf(usage)),
            },
            { name: "Updated", minor: true, cell: ({ updated_at }) => <Time at={updated_at} /> },
          ]}
        />
      </Card>
      {creating && agents && (
        <FormDialog<{ agent: string; title?: string }, void>
          title="New session"
          verb="Start"
          schema={{
            required: ["agent"],
            properties: {
              agent: { oneOf: agents.map((agent) => ({ const: agent.id, title: nameOf(agent) })) },
              title: {
                type: "string",
                maxLength: 256,
                description: "The first message, unless set",
              },
            },
          }}
          initial={{ agent: filter.agent ?? agents[0]?.id }}
          send={async (body) => navigate(`/sessions/${(await api().sessions.create(body)).id}`)}
          onClose={() => setCreating(false)}
        />
      )}
    </Page>
  );
}
