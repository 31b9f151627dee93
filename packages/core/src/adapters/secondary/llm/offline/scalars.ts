import type { JsonSchema } from "../../../../engine/model/model.ts";
import { matching } from "./pattern.ts";

const MAX_LENGTH = 10_000;

const day = (n: number): string => new Date(Date.UTC(2000, 0, n)).toISOString();

/** Names and addresses are from the ranges reserved for examples, so none leads anywhere. */
const FORMATS = new Map<unknown, (n: number) => string>([
  ["date-time", (n) => day(n).replace(".000", "")],
  ["date", (n) => day(n).slice(0, 10)],
  ["time", (n) => `00:00:${String(n % 60).padStart(2, "0")}Z`],
  ["duration", (n) => `P${n}D`],
  ["email", (n) => `offline${n}@example.invalid`],
  ["hostname", (n) => `offline${n}.invalid`],
  ["uri", (n) => `https://offline.invalid/${n}`],
  ["ipv4", (n) => `192.0.2.${n % 256}`],
  ["ipv6", (n) => `2001:db8::${n}`],
  ["uuid", (n) => `00000000-0000-4000-8000-${String(n).padStart(12, "0")}`],
]);

export function sampleString(node: JsonSchema, name: string, variant: number): string {
  const min = Math.min(Number(node.minLength ?? 0), MAX_LENGTH);
  const max = Number(node.maxLength ?? Infinity);
  const formatted = FORMATS.get(node.format)?.(variant + 1);
  if (formatted) return formatted;
  const serial = variant > 0 ? ` ${variant + 1}` : "";
  const texts = [
    `Placeholder ${name}${serial} (offline, not a language model)`,
    `offline${serial}`,
  ];
  const text = texts.find((candidate) => candidate.length <= max) ?? `${variant}`.slice(0, max);
  const padded = text.padEnd(min, ".");
  return typeof node.pattern === "string"
    ? matching(node.pattern, padded, { min, max, variant })
    : padded;
}

/** The allowed number nearest to 1, or to 2, 3 and so on for later variants. */
export function sampleNumber(node: JsonSchema, variant: number): number {
  const bound = (key: string, none: number): number =>
    typeof node[key] === "number" ? node[key] : none;
  const above = bound("exclusiveMinimum", -Infinity);
  const below = bound("exclusiveMaximum", Infinity);
  const low = Math.max(bound("minimum", -Infinity), above);
  const high = Math.min(bound("maximum", Infinity), below);
  const step = bound("multipleOf", 1);
  const first = Math.max(Math.ceil(low / step), Math.floor(above / step) + 1);
  const last = Math.min(Math.floor(high / step), Math.ceil(below / step) - 1);
  if (first > last) return low + (high - low) / (variant + 2);
  const start = Math.min(Math.max(Math.ceil(1 / step), first), last);
  const multiple = start + variant <= last ? start + variant : Math.max(last - variant, first);
  const value = multiple * step;
  return Number.isInteger(value) ? value : Number(value.toPrecision(12));
}
