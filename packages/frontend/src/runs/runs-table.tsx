import type { Run, RunsParams } from "@faregate/client";
import type { ReactNode } from "react";
import { api } from "../api/identity.ts";
import { isOpen } from "../api/live-run.ts";
import { useAgentNames } from "../api/names.ts";
import { useAgents } from "../api/queries.ts";
import { useBrand } from "../api/shop.ts";
import { isRecord } from "../format/json.ts";
import { number, tokensOf } from "../format/numbers.ts";
import { duration } from "../format/times.ts";
import { shortId } from "../format/words.ts";
import { Status } from "../ui/badge.tsx";
import { PagedTable } from "../ui/paged-table.tsx";
import type { Column } from "../ui/table.tsx";
import { Time } from "../ui/time.tsx";
import { elapsedOf } from "./steps.ts";

/** For developers. A buyer pays in credits. */
const MEASURES: Column<Run>[] = [
  {
    name: "Duration",
    kind: "figure",
    minor: true,
    cell: (run) => (isOpen(run) ? "–" : duration(elapsedOf(run))),
  },
  { name: "Tokens", kind: "figure", minor: true, cell: ({ usage }) => number(tokensOf(usage)) },
];

export function RunsTable({ filter, empty }: { filter: RunsParams; empty: ReactNode }): ReactNode {
  const brand = useBrand();
  const agentName = useAgentNames();
  const isOneAgent = useAgents().data?.length === 1 || filter.agent !== undefined;
  const agentColumn: Column<Run> = {
    name: "Agent",
    minor: true,
    cell: ({ agent }) => agentName(agent),
  };
  return (
    <PagedTable<Run>
      queryKey={["runs", filter]}
      load={(cursor) => api().runs.list({ ...filter, cursor })}
      isChanging={isOpen}
      empty={empty}
      columns={[
        {
          name: "Run",
          kind: "main",
          cell: (run) => (
            <a className="cover" href={`#/runs/${run.id}`}>
              {(brand ? plainTitleOf(run) : run.title) || shortId(run.id)}
            </a>
          ),
        },
        { name: "Status", cell: ({ status }) => <Status status={status} /> },
        ...(isOneAgent ? [] : [agentColumn]),
        ...(brand ? [] : MEASURES),
        {
          name: "Credits",
          kind: "figure",
          minor: true,
          cell: (run) => (isOpen(run) ? `${run.credits.held} held` : number(run.credits.charged)),
        },
        { name: "Started", minor: true, cell: ({ created_at }) => <Time at={created_at} /> },
      ]}
    />
  );
}

/** The title of a run whose input has no main text names each field. A buyer needs only the values. */
function plainTitleOf({ title, input }: Run): string {
  if (!isRecord(input) || !title.startsWith(`${Object.keys(input)[0]}: `)) return title;
  const values = Object.values(input).filter((value) => typeof value === "string" && value !== "");
  return values.join(" · ").slice(0, 200) || title;
}
