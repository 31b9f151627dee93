import type { Decimal } from "../../shared/figures/decimal.ts";

export const MAX_METRICS = 2000;

export type Role = "current" | "previous" | "target";
export const ROLES: readonly Role[] = ["current", "previous", "target"];

/** A metric as the caller wrote it, in JSON or in CSV. */
export interface RawMetric {
  name: string;
  cells: Partial<Record<Role, Cell>>;
  unit?: string | undefined;
  lowerIsBetter?: boolean | undefined;
  note?: string | undefined;
}

export interface Cell {
  value: string | number;
  /** For messages: `Line 3` or `The metric "Revenue"`. */
  where: string;
}

export interface RawMetrics {
  metrics: RawMetric[];
  /** Figures that are not reported, such as older periods. They help to detect the decimal mark. */
  otherFigures: string[];
  /** What separates the columns. JSON counts as a comma. */
  delimiter: string;
  /** How the data was read, and what was left out. */
  notes: string[];
}

export interface Metric extends Omit<RawMetric, "cells"> {
  values: Partial<Record<Role, Decimal>>;
}

/** A caller's text for a message, which must stay short whatever was sent. */
export function quoted(text: string | number): string {
  const value = String(text);
  return `"${value.length > 60 ? `${value.slice(0, 60)}…` : value}"`;
}

export function quotedList(texts: string[]): string {
  const more = texts.length > 6 ? ` and ${texts.length - 6} more` : "";
  return texts.slice(0, 6).map(quoted).join(", ") + more;
}
