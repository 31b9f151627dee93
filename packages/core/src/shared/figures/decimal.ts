import Big from "big.js";

/**
 * An exact decimal number, which rounds half away from zero. It has its own constructor, so that
 * a program that changes the global settings of big.js cannot change a price.
 */
export const Decimal = Big();
export type Decimal = Big;

// Figures have at most 27 digits, so a quotient with 40 places rounds as the exact one would.
Decimal.DP = 40;

/** Adds thousands separators: "-1,200.50". A string keeps its trailing zeros. */
export function grouped(value: number | string): string {
  const places = typeof value === "string" ? value.split(".")[1]?.length : undefined;
  const text = new Decimal(value).toFixed(places);
  return text.replace(/\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ","));
}
