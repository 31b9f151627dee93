import type { DaysQuery } from "@faregate/client";
import { type ReactNode, useState } from "react";
import { DAY_MS, isoDay } from "../format/times.ts";
import { SegmentedControl } from "../ui/segmented-control.tsx";

const DAYS = { "7 days": 7, "30 days": 30, "90 days": 90 };
type Period = keyof typeof DAYS;

/** The days that a report covers, and the switch that sets them. */
export function usePeriod(): [DaysQuery, ReactNode] {
  const [period, setPeriod] = useState<Period>("30 days");
  return [
    { from: isoDay(Date.now() - (DAYS[period] - 1) * DAY_MS) },
    <SegmentedControl
      key="period"
      name="Period"
      options={Object.keys(DAYS) as Period[]}
      value={period}
      onChange={setPeriod}
    />,
  ];
}
