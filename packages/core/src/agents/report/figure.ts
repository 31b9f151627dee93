import { isCurrency } from "../../shared/figures/currency.ts";
import { Decimal } from "../../shared/figures/decimal.ts";

export type Mark = "point" | "comma";

/** A number as people write it, before its decimal mark is known. */
export interface Figure {
  /** Its value under each decimal mark that makes sense of it. */
  readings: Partial<Record<Mark, Decimal>>;
  unit: string | undefined;
}

const MAX_LENGTH = 64;
const BLANK = /^(|[-–—?]+|#?n\/?a|n\.a\.|null|none|nan|tb[cd]|#div\/0!)$/i;
const PARTS = /^([^\d.,]*|Rs\. ?|Fr\. ?)([.,]?\d(?:[\d.,' ]*\d)?)(?:e([+-]?\d{1,2}))?(\D*)$/i;
const PREFIX = /^(%|[A-Z]{0,3}\p{Sc}|R|Rp|RM|Rs\.?|Fr\.|kr)$/u;
const SUFFIX = /^(%|‰|\p{Sc}|[\p{L}°/][\p{L}°/²³. ]{0,15})$/u;
const MULTIPLIER = /^(k|K|M|MM|mn|Mio\.?|million|B|bn|billion|m|b)(?= |\p{Sc}|$)/u;
const CLOCK = /^(\d{1,4}):([0-5]\d):([0-5]\d)$/;
const NUMERAL = {
  point: /^(\d*|[1-9]\d{0,2}(?:[,' ]\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.(\d+))?$/,
  comma: /^(\d*|[1-9]\d{0,2}(?:[.' ]\d{3})+)(?:,(\d+))?$/,
};

export function isBlank(text: string): boolean {
  return BLANK.test(text.trim());
}

/** A number that was not written as text, so its decimal mark is not in doubt. */
export function exactFigure(value: number, unit?: string): Figure {
  return { readings: { point: new Decimal(value), comma: new Decimal(value) }, unit };
}

export function readFigure(written: string): Figure | undefined {
  if (written.length > MAX_LENGTH) return undefined;
  const text = normalize(written);
  const clock = CLOCK.exec(text);
  if (clock) {
    const seconds = clock.slice(1).reduce((sum, part) => sum * 60 + Number(part), 0);
    return exactFigure(seconds, "s");
  }

  const [, before = "", numeral, exponent, after = ""] = PARTS.exec(text) ?? [];
  const affixes = numeral === undefined ? undefined : readAffixes(before, after);
  if (numeral === undefined || !affixes) return undefined;

  const readings: Figure["readings"] = {};
  for (const mark of ["point", "comma"] as const) {
    const [, whole, fraction = "0"] = NUMERAL[mark].exec(numeral) ?? [];
    // Scientific notation has no thousands separators: 1.300E+03 is 1300.
    if (whole === undefined || (exponent !== undefined && /\D/.test(whole))) continue;
    const digits = `${affixes.sign}0${whole.replace(/\D/g, "")}.${fraction}`;
    readings[mark] = new Decimal(`${digits}e${Number(exponent ?? 0) + affixes.zeros}`);
  }
  return readings.point || readings.comma ? { readings, unit: affixes.unit } : undefined;
}

/** Undoes what spreadsheets add: ="12" and '12 for text, wide digits, special spaces and dashes. */
function normalize(text: string): string {
  return text
    .trim()
    .replace(/^="(.*)"$|^'/, "$1")
    .replace(/[０-９％，．－＄￥]/g, (wide) => wide.normalize("NFKC"))
    .replace(/\s+/g, " ")
    .replace(/[−–‒‐‑]/g, "-")
    .replace(/[’ʼ]/g, "'")
    .replace(/(?<=\d)[.,]-+(?= |$)/, "");
}

function readAffixes(
  before: string,
  after: string,
): { sign: string; zeros: number; unit: string | undefined } | undefined {
  const signs = `${before}0${after}`.replace(/[^-+()0]/g, "");
  if (!["0", "+0", "-0", "0-", "(0)"].includes(signs)) return undefined;
  const sign = /[-(]/.test(signs) ? "-" : "";

  const prefix = before.replace(/[-+()]/g, "").trim();
  const rest = after.replace(/[-+()]/g, "").trim();
  if (prefix && !PREFIX.test(prefix) && !isCurrency(prefix)) return undefined;

  // Without a currency, "5m" may be minutes or metres, and "5 B" bytes.
  const money = prefix !== "" || /\p{Sc}/u.test(rest);
  const word = MULTIPLIER.exec(rest)?.[0] ?? "";
  const multiplier = money || !/^[mbB]$/.test(word) ? word : "";
  const suffix = rest.slice(multiplier.length).trim();
  if (suffix && !SUFFIX.test(suffix)) return undefined;

  const zeros = { k: 3, m: 6, b: 9 }[multiplier.charAt(0).toLowerCase()] ?? 0;
  return { sign, zeros, unit: [prefix, suffix].filter(Boolean).join(" ") || undefined };
}
