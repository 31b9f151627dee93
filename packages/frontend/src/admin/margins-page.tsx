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

type AgentRow = MarginReport["by_agent"][number];
type AccountRow = MarginReport["by_account"][number];

function Margin({ usd }: { usd: number }): ReactNode {
  return <span className={usd < 0 ? "loss" : undefined}>{dollars(usd)}</span>;
}

const RUNS: Column<{ runs: number }> = {
  name: "Runs",
  kind: "figure",
  minor: true,
  cell: ({ runs }) => number(runs),
};
const COST: Column<{ cost_usd: number }> = {
  name: "Cost",
  kind: "figure",
  cell: ({ cost_usd }) => dollars(cost_usd),
};
const CREDITS: Column<{ revenue_usd: number }> = {
  name: "Credits used",
  kind: "figure",
  minor: true,
  cell: ({ revenue_usd }) => dollars(revenue_usd),
};

export function MarginsPage(): ReactNode {
  const [days, periodSwitch] = usePeriod();
  const query = useQuery({
    queryKey: ["margins", days],
    queryFn: () => api().admin.margins(days),
    placeholderData: keepPreviousData,
  });
  const exporting = useMutation({
    mutationFn: async (by: "account" | undefined) =>
      download(
        by ? "margins-by-account.csv" : "margins.csv",
        await api().admin.marginsCsv({ ...days, by }),
      ),
  });
  const actions = (
    <>
      {periodSwitch}
      <Button
        icon={Download}
        busy={exporting.isPending && !exporting.variables}
        onClick={() => exporting.mutate(undefined)}
      >
        CSV
      </Button>
      <Button
        icon={Download}
        busy={exporting.isPending && Boolean(exporting.variables)}
        onClick={() => exporting.mutate("account")}
      >
        By account
      </Button>
    </>
  );
  return (
    <Page
      title="Margins"
      about="What customers paid, less refunds, tax and what the providers charge you."
      actions={actions}
    >
      {exporting.error && <ErrorNotice error={exporting.error} />}
      <Loaded query={query}>
        {(report) =>
          report.by_account.length > 0 ? (
            <Report {...report} />
          ) : (
            <div className="card">
              <Empty icon={ChartColumn} title="No runs or payments in this period" />
            </div>
          )
        }
      </Loaded>
    </Page>
  );
}

function Report({ total, by_agent, by_account }: MarginReport): ReactNode {
  const {
    revenue_usd: revenue,
    cost_usd: cost,
    received_usd: received,
    cash_margin_usd: margin,
  } = total;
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
      {total.unconverted_payments > 0 && (
        <Notice tone="warn" title="Some money is left out">
          There is no dollar rate for {count(total.unconverted_payments, "payment")}. Add the
          currency to <code>billing.usdRates</code> in the config.
        </Notice>
      )}
      <Figures
        figures={[
          {
            name: "Received",
            value: dollars(received),
            note: `After ${dollars(total.refunded_usd)} refunded, ${dollars(total.tax_usd)} tax`,
          },
          {
            name: "Provider cost",
            value: dollars(cost),
            note: count(tokensOf(total), "token"),
          },
          {
            name: "Margin",
            value: dollars(margin),
            note: received > 0 && `${((100 * margin) / received).toFixed(1)}% of what was received`,
          },
          {
            name: "Credits used",
            value: dollars(revenue),
            note: `${count(total.credits, "credit")}, ${count(total.runs, "run")}`,
          },
        ]}
      />
      <Card
        title={
          by_agent.length > MAX_BARS
            ? `The ${MAX_BARS} largest agents`
            : "Credits used and cost by agent"
        }
      >
        <ColumnChart
          layout="grouped"
          axis="Agent"
          summary={`Credits used and provider cost by agent: ${dollars(revenue)} against ${dollars(cost)} in all.`}
          series={["Credits used", "Provider cost"]}
          points={largest.map((row) => ({
            id: row.agent,
            name: agentLabel(row.agent),
            values: [row.revenue_usd, row.cost_usd],
          }))}
          format={dollars}
        />
      </Card>
      <Card flush title="By account">
        <Table<AccountRow>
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
            RUNS,
            CREDITS,
            {
              name: "Received",
              kind: "figure",
              minor: true,
              cell: (row) => dollars(row.received_usd),
            },
            COST,
            { name: "Margin", kind: "figure", cell: (row) => <Margin usd={row.cash_margin_usd} /> },
          ]}
        />
      </Card>
      <Card flush title="By agent">
        <Table<AgentRow>
          rows={by_agent}
          keyOf={({ agent }) => agent}
          columns={[
            { name: "Agent", kind: "main", cell: ({ agent }) => agentLabel(agent) },
            RUNS,
            CREDITS,
            COST,
            {
              name: "Margin on credits",
              kind: "figure",
              cell: (row) => <Margin usd={row.margin_usd} />,
            },
          ]}
        />
      </Card>
    </>
  );
}
