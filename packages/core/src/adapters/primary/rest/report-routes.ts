import * as Wire from "@faregate/metadata";
import type { Ports } from "../../../ports/ports.ts";
import { marginReport, usageReport } from "../../../usecases/billing/report.ts";
import { type Route, route } from "../http/route.ts";

export function reportRoutes(ports: Ports): Route[] {
  return [
    route("GET", "/v1/account/usage", {
      summary: "Get your usage by day and agent",
      query: Wire.DaysQuery,
      reply: Wire.UsageReport,
      handle: ({ account, query }) => usageReport(ports, account.id, query),
    }),
    route("GET", "/v1/admin/margins", {
      summary: "Get credits earned against provider cost, as JSON or CSV",
      access: "admin",
      query: Wire.MarginQuery,
      reply: Wire.MarginReport,
      async handle({ query, request }): Promise<Wire.MarginReport | Response> {
        const report = await marginReport(ports, query);
        const format =
          query.format ?? (request.headers.get("accept")?.includes("text/csv") ? "csv" : "json");
        if (format === "json") return report;
        const headers = {
          "content-type": "text/csv; charset=utf-8",
          "content-disposition": `attachment; filename="margins-${report.from}-${report.to}.csv"`,
        };
        return new Response(csvOf(report), { headers });
      },
    }),
  ];
}

const COLUMNS = [
  "account_id",
  "account_name",
  "agent",
  "runs",
  "credits",
  "covered_credits",
  "input_tokens",
  "output_tokens",
  "revenue_usd",
  "cost_usd",
  "margin_usd",
  "uncosted_runs",
] as const;

/** The byte-order mark is how Excel knows that it is UTF-8. */
function csvOf({ data }: Wire.MarginReport): string {
  const rows = data.map((row) => COLUMNS.map((column) => cellOf(row[column])).join(","));
  return `\uFEFF${[COLUMNS.join(","), ...rows].join("\r\n")}\r\n`;
}

/**
 * Customers choose their names, and a spreadsheet runs a cell that starts like a formula. Where the
 * list separator is a semicolon, a cell can also start in the middle of a name.
 */
function cellOf(value: string | number): string {
  if (typeof value === "number") return String(value);
  const inert = value.replace(/(^|[;\t\r\n])(?=[\s"]*[=+\-@＝＋－＠])/g, "$1'");
  return `"${inert.replaceAll('"', '""')}"`;
}
