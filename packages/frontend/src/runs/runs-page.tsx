import type { RunStatus } from "@faregate/client";
import { Activity } from "lucide-react";
import type { ReactNode } from "react";
import { useBrand, useHomePath, useRunsName } from "../api/shop.ts";
import { useLocation } from "../app/location.ts";
import { shortId } from "../format/words.ts";
import { Card } from "../ui/card.tsx";
import { Empty } from "../ui/empty.tsx";
import { Page } from "../ui/page.tsx";
import { Filters, NoMatch, useFilters } from "./filters.tsx";
import { RunsTable } from "./runs-table.tsx";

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
  const [brand, home, title] = [useBrand(), useHomePath(), useRunsName()];
  const empty = Object.values(filter).some(Boolean) ? (
    <NoMatch noun="run" href="#/runs" />
  ) : (
    <Empty
      icon={Activity}
      title="No runs yet"
      action={
        <a className="button primary" href={`#${home}`}>
          {brand ? "Start a run" : "Run an agent"}
        </a>
      }
    >
      {brand
        ? "Your results will be kept here."
        : "Every run appears here, whether it began in the console or in your code."}
    </Empty>
  );
  return (
    <Page
      title={title}
      about={
        brand
          ? "Open a run to see its result."
          : "Every call to an agent, with its steps and its cost."
      }
    >
      <Card
        flush
        title={session_id ? `In ${shortId(session_id)}` : "Newest first"}
        actions={<Filters statuses={STATUSES} />}
      >
        <RunsTable filter={filter} empty={empty} />
      </Card>
    </Page>
  );
}
