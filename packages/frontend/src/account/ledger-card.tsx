import type { LedgerEntry } from "@faregate/client";
import { ReceiptText } from "lucide-react";
import type { ReactNode } from "react";
import { api } from "../api/identity.ts";
import { useAgentNames } from "../api/names.ts";
import { number } from "../format/numbers.ts";
import { label } from "../format/words.ts";
import { Badge } from "../ui/badge.tsx";
import { Card } from "../ui/card.tsx";
import { Empty } from "../ui/empty.tsx";
import { PagedTable } from "../ui/paged-table.tsx";
import { Time } from "../ui/time.tsx";

/** The ledger, which reloads when the balance changes. */
export function LedgerCard({ balance }: { balance: number }): ReactNode {
  const agentName = useAgentNames();
  const describe = ({ run_id, agent, reason, covered_credits }: LedgerEntry): ReactNode =>
    run_id ? (
      <>
        <a className="cover" href={`#/runs/${run_id}`}>
          {agentName(agent ?? "")} run
        </a>{" "}
        <span className="muted">
          {covered_credits > 0 ? "Covered by the plan" : reason !== "end_turn" && label(reason)}
        </span>
      </>
    ) : (
      reason
    );
  return (
    <Card flush title="Ledger">
      <PagedTable<LedgerEntry>
        queryKey={["ledger", balance]}
        load={(cursor) => api().account.ledger({ cursor, limit: 10 })}
        empty={<Empty icon={ReceiptText} title="No credits have moved yet" />}
        columns={[
          { name: "Description", kind: "main", cell: describe },
          {
            name: "Type",
            minor: true,
            cell: ({ type }) => (
              <Badge tone={type === "grant" ? "good" : "neutral"}>{label(type)}</Badge>
            ),
          },
          { name: "Date", minor: true, cell: ({ created_at }) => <Time at={created_at} /> },
          {
            name: "Credits",
            kind: "figure",
            cell: ({ amount }) =>
              amount > 0 ? <span className="gain">+{number(amount)}</span> : number(amount),
          },
        ]}
      />
    </Card>
  );
}
