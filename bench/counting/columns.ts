import type { Cost } from "./metered.ts";

/** A cost as the columns of a table. */
export function costColumns(cost: Cost): Record<string, number> {
  return {
    Writes: cost.writes,
    Reads: cost.reads,
    "Write units": cost.writeUnits + cost.indexUnits,
    "Read units": cost.readUnits,
    "Bytes written": cost.bytesWritten,
    "Bytes read": cost.bytesRead,
  };
}
