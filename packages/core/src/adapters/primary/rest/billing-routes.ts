import * as Wire from "@faregate/metadata";
import * as z from "zod";
import type { Ports } from "../../../ports/ports.ts";
import { ApiError } from "../../../shared/api-error.ts";
import { receivePaymentEvent } from "../../../usecases/billing/apply-payment-event.ts";
import { openPortal, showPrices, startCheckout } from "../../../usecases/billing/checkout.ts";
import type { PaymentPorts } from "../../../usecases/billing/payment-ports.ts";
import { marginReport, usageReport } from "../../../usecases/billing/report.ts";
import { resyncAccount } from "../../../usecases/billing/sync-account.ts";
import { readBody } from "../http/body.ts";
import { type Route, route } from "../http/route.ts";
import { type HttpSettings, sitePage } from "../http/server.ts";

export function reportRoutes(ports: Ports): Route[] {
  return [
    route("GET", "/v1/account/usage", {
      summary: "Get your usage by day and agent",
      query: Wire.DaysQuery,
      reply: Wire.UsageReport,
      handle: ({ account, query }) => usageReport(ports, account.id, query),
    }),
    route("GET", "/v1/admin/margins", {
      summary: "Get money received and credits earned against provider cost, as JSON or CSV",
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
        const csv =
          query.by === "account"
            ? csvOf(report.by_account, ACCOUNT_COLUMNS)
            : csvOf(report.data, COLUMNS);
        return new Response(csv, { headers });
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

/** Money is paid by an account, and not for an agent. */
const ACCOUNT_COLUMNS = [
  ...COLUMNS.filter((column) => column !== "agent"),
  "paid_usd",
  "refunded_usd",
  "tax_usd",
  "received_usd",
  "cash_margin_usd",
  "unconverted_payments",
] as const;

/** The byte-order mark is how Excel knows that it is UTF-8. */
function csvOf<Column extends string>(
  data: Record<Column, string | number>[],
  columns: readonly Column[],
): string {
  const rows = data.map((row) => columns.map((column) => cellOf(row[column])).join(","));
  return `\uFEFF${[columns.join(","), ...rows].join("\r\n")}\r\n`;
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

export function paymentRoutes(ports: Ports, settings: HttpSettings): Route[] {
  const { payments } = settings;
  function billingOn(): PaymentPorts {
    if (payments) return { ...ports, payments };
    throw billingOff("STRIPE_SECRET_KEY and STRIPE_WEBHOOK_SECRET");
  }
  /** Never from the request: a caller could send a paying customer anywhere. */
  function accountPage(query: string): string {
    const url = sitePage(ports, settings, `account${query}`);
    if (url) return url;
    throw billingOff('"siteUrl" in the config');
  }

  return [
    route("GET", "/v1/billing/prices", {
      summary: "See what checkout charges for each plan and pack",
      access: "anyone",
      reply: Wire.Prices,
      handle: async () => showPrices(ports.config, payments),
    }),
    route("POST", "/v1/billing/checkout", {
      summary: "Start paying for a plan or a pack of credits",
      body: Wire.CreateCheckout,
      reply: Wire.Redirect,
      async handle({ account, body }): Promise<Wire.Redirect> {
        const paying = billingOn();
        const urls = {
          success: accountPage("?checkout=success"),
          cancel: accountPage("?checkout=cancelled"),
        };
        return { url: await startCheckout(paying, account, body, urls) };
      },
    }),
    route("POST", "/v1/billing/portal", {
      summary: "Open Stripe's portal, for invoices, cards and changes of plan",
      reply: Wire.Redirect,
      handle: async ({ account }) => ({
        url: await openPortal(billingOn(), account, accountPage("")),
      }),
    }),
    route("POST", "/v1/billing/webhook", {
      summary: "Where Stripe sends its signed events",
      access: "anyone",
      reply: z.object({ received: z.literal(true) }),
      async handle({ request }): Promise<{ received: true }> {
        const paying = billingOn();
        const { bytes } = await readBody(request);
        await receivePaymentEvent(paying, bytes, request.headers.get("stripe-signature") ?? "");
        return { received: true };
      },
    }),
    route("POST", "/v1/admin/accounts/:id/sync", {
      summary: "Bring an account in line with Stripe",
      access: "admin",
      body: Wire.SyncAccount,
      reply: Wire.Account,
      handle: ({ param, body }) => resyncAccount(billingOn(), param("id"), body),
    }),
  ];
}

function billingOff(setting: string): ApiError {
  return new ApiError("api_error", `Billing is off until the operator sets ${setting}.`, {
    code: "billing_off",
    unavailable: true,
  });
}
