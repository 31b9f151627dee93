import type { MarginReport } from "@faregate/client";
import { keepPreviousData, useMutation, useQuery } from "@tanstack/react-query";
import { ChartColumn, Download } from "lucide-react";
import type { ReactNode } from "react";
import { usePeriod } from "../account/period.tsx";
import { api } from "../api/identity.ts";
import { agentLabel } from "../api/names.ts";
import { count, dollars, number, tokensOf } from "../format/numbers.ts";
import { Button } from "../ui/button.tsx";
import { Card } from "../ui/card.tsx";
import { ColumnChart } from "../ui/column-chart.tsx";
import { download } from "../ui/download.ts";
import { Empty } from "../ui/empty.tsx";
import { ErrorNotice } from "../ui/error-notice.tsx";
import { Figures } from "../ui/figures.tsx";
import { Loaded } from "../ui/loaded.tsx";
import { Notice } from "../ui/notice.tsx";
import { Page } from "../ui/page.tsx";
import { type Column, Table } from "../ui/table.tsx";

const MAX_BARS = 10;

const MONEY: Column<MarginReport["total"]>[] = [
  { name: "Runs", kind: "figure", minor: true, cell: ({ runs }) => number(runs) },
  { name: "Revenue", kind: "figure", minor: true, cell: ({ revenue_usd }) => dollars(revenue_usd) },
  { name: "Cost", kind: "figure", cell: ({ cost_usd }) => dollars(cost_usd) },
  {
    name: "Margin",
    kind: "figure",
    cell: ({ margin_usd }) => (
      <span className={margin_usd < 0 ? "loss" : undefined}>{dollars(margin_usd)}</span>
    ),
  },
];

export function MarginsPage(): ReactNode {
  const [days, periodSwitch] = usePeriod();
  const query = useQuery({
    queryKey: ["margins", days],
    queryFn: () => api().admin.margins(days),
    placeholderData: keepPreviousData,
  });
  const exporting = useMutation({
    mutationFn: async () => download("margins.csv", await api().admin.marginsCsv(days)),
  });
  const actions = (
    <>
      {periodSwitch}
      <Button icon={Download} busy={exporting.isPending} onClick={() => exporting.mutate()}>
        CSV
      </Button>
    </>
  );
  return (
    <Page
      title="Margins"
      about="What charged credits earn, less what the providers charge you."
      actions={actions}
    >
      {exporting.error && <ErrorNotice error={exporting.error} />}
      <Loaded query={query}>
        {(report) =>
          report.total.runs > 0 ? (
            <Report {...report} />
          ) : (
            <div className="card">
              <Empty icon={ChartColumn} title="No runs in this period" />
            </div>
          )
        }
      </Loaded>
    </Page>
  );
}

function Report({ total, by_agent, by_account }: MarginReport): ReactNode {
  const { revenue_usd: revenue, cost_usd: cost, margin_usd: margin } = total;
  const largest = by_agent
    .toSorted((a, b) => b.revenue_usd + b.cost_usd - a.revenue_usd - a.cost_usd)
    .slice(0, MAX_BARS);
  return (
    <>
      {total.uncosted_runs > 0 && (
        <Notice tone="warn" title="The margin is overstated">
          The cost of {count(total.uncosted_runs, "run")} is left out. Add the model's prices to{" "}
          <code>costs</code> in the config.
        </Notice>
      )}
      <Figures
        figures={[
          { name: "Revenue", value: dollars(revenue), note: count(total.credits, "credit") },
          {
            name: "Provider cost",
            value: dollars(cost),
            note: count(tokensOf(total), "token"),
          },
          {
            name: "Margin",
            value: dollars(margin),
            note: revenue > 0 && `${((100 * margin) / revenue).toFixed(1)}% of revenue`,
          },
          { name: "Runs", value: number(total.runs) },
        ]}
      />
      <Card
        title={
          by_agent.length > MAX_BARS
            ? `The ${MAX_BARS} largest agents`
            : "Revenue and cost by agent"
        }
      >
        <ColumnChart
          layout="grouped"
          axis="Agent"
          summary={`Revenue and provider cost by agent: ${dollars(revenue)} against ${dollars(cost)} in all.`}
          series={["Revenue", "Provider cost"]}
          points={largest.map((row) => ({
            id: row.agent,
            name: agentLabel(row.agent),
            values: [row.revenue_usd, row.cost_usd],
          }))}
          format={dollars}
        />
      </Card>
      <Card flush title="By account">
        <Table<MarginReport["by_account"][number]>
          rows={by_account}
          keyOf={({ account_id }) => account_id}
          columns={[
            {
              name: "Account",
              kind: "main",
              cell: ({ account_id, account_name }) => (
                <a className="cover" href={`#/admin/accounts/${account_id}`}>
                  {account_name}
                </a>
              ),
            },
            ...MONEY,
          ]}
        />
      </Card>
      <Card flush title="By agent">
        <Table<MarginReport["by_agent"][number]>
          rows={by_agent}
          keyOf={({ agent }) => agent}
          columns={[
            { name: "Agent", kind: "main", cell: ({ agent }) => agentLabel(agent) },
            ...MONEY,
          ]}
        />
      </Card>
    </>
  );
}
