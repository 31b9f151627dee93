import type { UsageReport } from "@faregate/client";
import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { ChartColumn } from "lucide-react";
import { type ReactNode, useState } from "react";
import { api } from "../api/identity.ts";
import { useAgentNames } from "../api/names.ts";
import { count, number, tokensOf } from "../format/numbers.ts";
import { day, daysBetween } from "../format/times.ts";
import { Card } from "../ui/card.tsx";
import { ColumnChart } from "../ui/column-chart.tsx";
import { Empty } from "../ui/empty.tsx";
import { Loaded } from "../ui/loaded.tsx";
import { SegmentedControl } from "../ui/segmented-control.tsx";
import { usePeriod } from "./period.tsx";

type Totals = UsageReport["total"];

const MEASURES = {
  Credits: ({ credits }: Totals): number => credits,
  Runs: ({ runs }: Totals): number => runs,
  Tokens: tokensOf,
};
type Measure = keyof typeof MEASURES;

/** The chart has only this many colours. */
const MAX_SERIES = 6;

export function UsageCard({ unlimited }: { unlimited: boolean }): ReactNode {
  const [days, periodSwitch] = usePeriod();
  const [measure, setMeasure] = useState<Measure>(unlimited ? "Runs" : "Credits");
  const query = useQuery({
    queryKey: ["usage", days],
    queryFn: () => api().account.usage(days),
    placeholderData: keepPreviousData,
  });
  const actions = (
    <>
      <SegmentedControl
        name="Measure"
        options={Object.keys(MEASURES) as Measure[]}
        value={measure}
        onChange={setMeasure}
      />
      {periodSwitch}
    </>
  );
  return (
    <Card title="Usage" actions={actions}>
      <Loaded query={query}>
        {(report) =>
          report.total.runs === 0 ? (
            <Empty icon={ChartColumn} title="No runs in this period" />
          ) : (
            <Chart report={report} measure={measure} />
          )
        }
      </Loaded>
    </Card>
  );
}

function Chart({
  report: { from, to, data, total },
  measure,
}: {
  report: UsageReport;
  measure: Measure;
}): ReactNode {
  const agentName = useAgentNames();
  const sum = (agents: string[], date?: string): number =>
    data
      .filter((row) => agents.includes(row.agent) && (!date || row.date === date))
      .reduce((all, row) => all + MEASURES[measure](row), 0);
  const ranked = [...new Set(data.map(({ agent }) => agent))].sort((a, b) => sum([b]) - sum([a]));
  const named = ranked.length > MAX_SERIES ? ranked.slice(0, MAX_SERIES - 1) : ranked;
  const series = named.map((agent) => ({ name: agentName(agent), agents: [agent] }));
  if (named !== ranked) series.push({ name: "Others", agents: ranked.slice(named.length) });
  const headline = count(MEASURES[measure](total), measure.slice(0, -1).toLowerCase());
  const span = `from ${day(from)} to ${day(to)}`;
  return (
    <>
      <p>
        <span className="figure-value">{headline}</span>{" "}
        <span className="muted">{span}, in UTC</span>
      </p>
      <ColumnChart
        layout="stacked"
        axis="Day"
        summary={`${measure} by day and agent: ${headline} ${span}.`}
        series={series.map(({ name }) => name)}
        points={daysBetween(from, to).map((date) => ({
          id: date,
          name: day(date),
          values: series.map(({ agents }) => sum(agents, date)),
        }))}
        format={number}
      />
    </>
  );
}
