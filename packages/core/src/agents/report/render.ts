import { grouped } from "../../shared/figures/decimal.ts";
import { blocks, bullets, inline, paragraphs, section, table } from "../../shared/text/markdown.ts";
import type { Comparison } from "./compare.ts";
import type { Output } from "./schemas.ts";

const STATUS = {
  on_track: "On track",
  at_risk: "At risk",
  off_track: "Off track",
  unknown: "Not assessed",
};

export function render(output: Output): string {
  const risks = output.risks.map(({ risk, response }) => [risk, response]);
  return blocks(
    `# ${inline(output.title) || "Progress report"}`,
    `**Status: ${STATUS[output.status]}**`,
    paragraphs(output.summary),
    section("Metrics", metricsTable(output.metrics)),
    section("Highlights", bullets(output.highlights)),
    section("Risks", table(["Risk", "Response"], risks)),
    section("Next steps", bullets(output.next_steps)),
    section("Decisions needed", bullets(output.decisions_needed)),
    section("About the data", bullets(output.data_notes)),
  );
}

const COLUMNS: Record<string, (metric: Comparison) => string> = {
  Metric: ({ name, lower_is_better }) => (lower_is_better ? `${name} (lower is better)` : name),
  Previous: ({ previous, unit }) => amount(previous, unit),
  Current: ({ current, unit }) => amount(current, unit),
  Change: ({ change, unit }) => difference(change, unit),
  "Change %": ({ change_percent: percent }) =>
    percent === null ? "" : `${percent > 0 ? "+" : ""}${amount(percent, "%")}`,
  Trend: ({ trend }) => trend ?? "",
  Target: ({ target, unit }) => amount(target, unit),
  "Against target": ({ target_met, target_gap, unit }) =>
    target_met === null ? "" : `${target_met ? "met" : "missed"} (${difference(target_gap, unit)})`,
  Note: ({ note }) => note ?? "",
};

/** The model reads the same table as the client, so the figures that it quotes match. */
export function metricsTable(metrics: Comparison[]): string {
  const columns = Object.entries(COLUMNS).filter(([, cell]) => metrics.some(cell));
  const rows = metrics.map((metric) => columns.map(([, cell]) => cell(metric)));
  const header = columns.map(([heading]) => heading);
  return table(header, rows, 1);
}

function amount(value: number | null, unit: string | null): string {
  if (value === null) return "";
  const sign = value < 0 ? "-" : "";
  const digits = grouped(Math.abs(value));
  if (unit === null || unit === "%") return `${sign}${digits}${unit ?? ""}`;
  return /^[A-Z]{0,3}\p{Sc}$/u.test(unit) ? `${sign}${unit}${digits}` : `${sign}${digits} ${unit}`;
}

function difference(value: number | null, unit: string | null): string {
  if (value === null) return "";
  return `${value > 0 ? "+" : ""}${amount(value, unit === "%" ? "pp" : unit)}`;
}
