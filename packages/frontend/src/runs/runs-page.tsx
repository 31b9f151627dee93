import type { Run, RunStatus } from "@faregate/client";
import { Activity } from "lucide-react";
import type { ReactNode } from "react";
import { api } from "../api/identity.ts";
import { isOpen } from "../api/live-run.ts";
import { useAgentNames } from "../api/names.ts";
import { useLocation } from "../app/location.ts";
import { number, tokensOf } from "../format/numbers.ts";
import { duration } from "../format/times.ts";
import { shortId } from "../format/words.ts";
import { Status } from "../ui/badge.tsx";
import { Card } from "../ui/card.tsx";
import { Empty } from "../ui/empty.tsx";
import { Page } from "../ui/page.tsx";
import { PagedTable } from "../ui/paged-table.tsx";
import { Time } from "../ui/time.tsx";
import { Filters, NoMatch, useFilters } from "./filters.tsx";
import { elapsedOf } from "./steps.ts";

const STATUSES: RunStatus[] = [
  "pending",
  "running",
  "requires_action",
  "completed",
  "failed",
  "cancelled",
];

export function RunsPage(): ReactNode {
  const session_id = useLocation().query.get("session") ?? undefined;
  const filter = { ...useFilters(STATUSES), session_id };
  const agentName = useAgentNames();
  const empty = Object.values(filter).some(Boolean) ? (
    <NoMatch noun="run" href="#/runs" />
  ) : (
    <Empty
      icon={Activity}
      title="No runs yet"
      action={
        <a className="button primary" href="#/agents">
          Run an agent
        </a>
      }
    >
      Every run appears here, whether it began in the console or in your code.
    </Empty>
  );
  return (
    <Page title="Runs" about="Every call to an agent, with its steps and its cost.">
      <Card
        flush
        title={session_id ? `In ${shortId(session_id)}` : "Newest first"}
        actions={<Filters statuses={STATUSES} />}
      >
        <PagedTable<Run>
          queryKey={["runs", filter]}
          load={(cursor) => api().runs.list({ ...filter, cursor })}
          isChanging={isOpen}
          empty={empty}
          columns={[
            {
              name: "Run",
              kind: "main",
              cell: ({ id, title }) => (
                <a className="cover" href={`#/runs/${id}`}>
                  {title || shortId(id)}
                </a>
              ),
            },
            { name: "Status", cell: ({ status }) => <Status status={status} /> },
            { name: "Agent", minor: true, cell: ({ agent }) => agentName(agent) },
            {
              name: "Duration",
              kind: "figure",
              minor: true,
              cell: (run) => (isOpen(run) ? "–" : duration(elapsedOf(run))),
            },
            {
              name: "Tokens",
              kind: "figure",
              minor: true,
              cell: ({ usage }) => number(tokensOf(usage)),
            },
            {
              name: "Credits",
              kind: "figure",
              minor: true,
              cell: (run) =>
                isOpen(run) ? `${run.credits.held} held` : number(run.credits.charged),
            },
            { name: "Started", minor: true, cell: ({ created_at }) => <Time at={created_at} /> },
          ]}
        />
      </Card>
    </Page>
  );
}
