import { DAY_MS } from "../../shared/time.ts";
import type { InvoiceLine, PaidInvoice } from "./invoice.ts";

const MEAN_MONTH_MS = 30.44 * DAY_MS;

/** One billing period of a subscription: its own invoice's line, and those of changes within it. */
export interface PaidPeriod {
  startsAt: number;
  endsAt: number;
  /** Oldest first. */
  lines: Line[];
}

interface Line extends InvoiceLine {
  /** Its start, or the nearest thing that is known. */
  from: number;
  invoice: PaidInvoice;
}

export interface PaidMonth {
  startsAt: number;
  endsAt: number;
  credits: number;
}

/**
 * One subscription's periods, in the order in which they began. Each replaces the one before it,
 * even if it ends sooner, as when a long trial converts early.
 */
export function periodsOf(invoices: PaidInvoice[]): PaidPeriod[] {
  const lines = invoices
    .flatMap((invoice) =>
      invoice.lines.map((line) => ({ ...line, from: line.startsAt ?? invoice.createdAt, invoice })),
    )
    .sort(
      (a, b) => a.from - b.from || a.invoice.createdAt - b.invoice.createdAt || a.endsAt - b.endsAt,
    );
  const periods = new Map<number, PaidPeriod>();
  for (const { type, from, endsAt } of lines) {
    if (type === "unused" || periods.has(endsAt)) continue;
    const own = lines.filter((line) => line.endsAt === endsAt);
    periods.set(endsAt, { startsAt: from, endsAt, lines: own });
  }
  return [...periods.values()];
}

/**
 * Stripe bills a period when it begins. So the first period on a paid invoice has begun, even if
 * Stripe's clock is ahead of ours, as a test clock is.
 */
export function timeAtStripe(invoices: PaidInvoice[], now: number): number {
  const beginnings = invoices.map(({ lines, createdAt }) => {
    const whole = lines.filter(({ type }) => type === "period");
    const starts = (whole.length > 0 ? whole : lines).map(({ startsAt }) => startsAt ?? createdAt);
    return starts.length > 0 ? Math.min(...starts) : now;
  });
  return Math.max(now, ...beginnings);
}

/** A longer period gives its credits a month at a time. Months are counted back from its end. */
export function monthsOf(period: PaidPeriod): PaidMonth[] {
  const { startsAt, endsAt, lines } = period;
  const dated = lines.some((line) => line.startsAt !== undefined);
  const count = dated ? Math.max(Math.round((endsAt - startsAt) / MEAN_MONTH_MS), 1) : 1;
  // With prorations alone, the period is a part of a longer one.
  const whole = lines.some(({ type }) => type === "period");
  return Array.from({ length: count }, (_, index) => {
    const calendarStart = monthsBefore(endsAt, count - index);
    const month = {
      startsAt: index === 0 ? startsAt : calendarStart,
      endsAt: monthsBefore(endsAt, count - index - 1),
    };
    const length = Math.max(month.endsAt - (whole ? month.startsAt : calendarStart), 1);
    const credits = wholeCredits(lines, month) + proratedCredits(lines, month, length);
    // The small sum keeps 70% of 10 from coming out as 7.000…1, and so as 8.
    return { ...month, credits: Math.max(Math.ceil(credits - 1e-9), 0) };
  });
}

type Span = Pick<PaidMonth, "startsAt" | "endsAt">;

function isProrated({ type, invoice }: Line): boolean {
  return invoice.prorated && type !== "period";
}

/** The most that one invoice gives: an upgrade tops the month up, and adds no second month's worth. */
function wholeCredits(lines: Line[], month: Span): number {
  const begun = lines.filter((line) => !isProrated(line) && line.from < month.endsAt);
  // A change in an earlier month has replaced whatever came before it.
  const since = begun.findLast(({ from, invoice }) => from < month.startsAt && invoice.kept > 0);
  const byInvoice = new Map<PaidInvoice, number>();
  for (const { from, type, credits, invoice } of begun) {
    if (type === "unused" || from < (since?.from ?? 0)) continue;
    const others = byInvoice.get(invoice) ?? 0;
    const own = credits * invoice.kept;
    byInvoice.set(invoice, type === "period" ? others + own : Math.max(others, own));
  }
  return Math.max(0, ...byInvoice.values());
}

/** Credits follow the money: time that is charged for adds them, and time that is credited takes them. */
function proratedCredits(lines: Line[], month: Span, length: number): number {
  return lines.filter(isProrated).reduce((sum, { type, credits, from, invoice }) => {
    const share = Math.max(month.endsAt - Math.max(from, month.startsAt), 0) / length;
    return sum + (type === "unused" ? -credits : credits) * share * invoice.kept;
  }, 0);
}

/** The same day and time, or the last day of a month that is too short for it. */
function monthsBefore(at: number, months: number): number {
  const date = new Date(at);
  const day = date.getUTCDate();
  date.setUTCMonth(date.getUTCMonth() - months + 1, 0);
  return date.setUTCDate(Math.min(day, date.getUTCDate()));
}
