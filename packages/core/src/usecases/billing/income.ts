import type * as Wire from "@faregate/metadata";
import { usdRateOf } from "../../domain/subscription/prices.ts";
import type { Ports } from "../../ports/ports.ts";

/** One payment in millionths of a dollar, or `undefined` if the config has no rate for its currency. */
export type Income = { paid: number; refunded: number; tax: number } | undefined;

/** An account's payments in this time. A refund counts on the day of the payment that it undoes. */
export async function incomeOf(
  { purchases, payments, config }: Pick<Ports, "purchases" | "payments" | "config">,
  accountId: string,
  from: number,
  until: number,
): Promise<Income[]> {
  const receipts = await purchases.receipts(accountId, from, until);
  return receipts
    .filter(({ live }) => live || payments?.mode !== "live")
    .map(({ currency, amount, tax, kept }) => {
      const rate = usdRateOf(config, currency);
      if (rate === undefined) return undefined;
      const micros = (part: number): number => Math.round(part * rate * 1e6);
      // A refund returns its share of the tax too.
      return {
        paid: micros(amount),
        refunded: micros(amount * (1 - kept)),
        tax: micros(tax * kept),
      };
    });
}

/** `cost` is in millionths of a dollar. */
export function showIncome(income: Income[], cost: number): Wire.Income {
  const total = (field: keyof NonNullable<Income>): number =>
    income.reduce((sum, one) => sum + (one?.[field] ?? 0), 0);
  const received = total("paid") - total("refunded") - total("tax");
  return {
    paid_usd: total("paid") / 1e6,
    refunded_usd: total("refunded") / 1e6,
    tax_usd: total("tax") / 1e6,
    received_usd: received / 1e6,
    cash_margin_usd: (received - cost) / 1e6,
    unconverted_payments: income.filter((one) => one === undefined).length,
  };
}
