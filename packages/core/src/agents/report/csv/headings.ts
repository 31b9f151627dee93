import { isCurrency } from "../../../shared/figures/currency.ts";
import { isPeriod } from "./periods.ts";

export type Kind =
  | "name"
  | "current"
  | "previous"
  | "target"
  | "unit"
  | "direction"
  | "note"
  | "time"
  | "derived"
  | "period"
  | "other";

export interface Heading {
  kind: Kind;
  /** Of two columns of one kind, the one with the lower rank is used: "Target" before "Budget". */
  rank: number;
}

/** Tried in order, so "Previous value" is previous and "Change vs target" is derived. */
const VOCABULARY: [Kind, rank: number, RegExp][] = [
  ["derived", 0, /\b(change|delta|diff|difference|variance|growth|vs|of target|to target|met)\b/],
  ["derived", 0, /^(total|ytd|average|trend|status|progress|attainment|yoy|mom|qoq|id|index|no)$/],
  ["direction", 0, /^((lower|higher) is better|direction|better|polarity)$/],
  ["unit", 0, /^(units?|uom|unit of measure|currency|einheit|unite|unidad|unidade)$/],
  ["note", 0, /^(notes?|comments?|commentary|remarks?|kommentar|commentaire|notas?)$/],
  ["name", 0, /^(metrics?|kpis?|measures?|indicators?)( name)?$/],
  ["name", 0, /^(kennzahl|metrik|indicateur|metrique|indicador|metrica|indicatore)$/],
  ["name", 1, /^(name|item|line item|label|key result)$/],
  ["name", 2, /^(description|category|account)$/],
  ["time", 0, /^(date|day|week|month|quarter|year|period|sprint|datum|monat|mois|mes|fecha)$/],
  ["time", 0, /^week (of|ending|starting)$/],
  ["target", 0, /\b(target|goal|ziel|zielwert|soll|objectif|cible|objetivo|meta|obiettivo)\b/],
  ["target", 1, /\b(budget|plan|planned)\b/],
  ["current", 1, /^(last value|latest|latest value)$/],
  ["previous", 0, /\b(previous|prev|prior|vorher|vormonat|precedente?|anterior)\b/],
  ["previous", 1, /\b(last (week|month|quarter|period|sprint)|vorquartal)\b|^last$/],
  ["previous", 2, /\b(last year|baseline|before|old|vorjahr)\b/],
  ["current", 0, /\b(current|this (week|month|quarter|period|sprint)|aktuell|actuel|atual)\b/],
  ["current", 1, /\b(actuals?|this year|now|after|ist|reel|attuale)\b/],
  ["current", 2, /^(value|result|amount|new|wert|valeur|valor|valore)$/],
];

export function classify(heading: string): Heading {
  if (heading.length > 200) return { kind: "other", rank: 0 };
  if (isPeriod(periodLabel(heading))) return { kind: "period", rank: 0 };
  const bare = words(unitIn(heading) ? heading.replace(BRACKETED, "") : heading);
  const [kind, rank] = VOCABULARY.find(([, , pattern]) => pattern.test(bare)) ?? ["other", 0];
  return { kind, rank };
}

const BRACKETED = /[([]([^()[\]]{1,12})[)\]]$/;

/** The unit in "Current (EUR)" or "Churn (%)". */
export function unitIn(heading: string): string | undefined {
  const unit = BRACKETED.exec(heading)?.[1] ?? "";
  return /[%\p{Sc}]|000/u.test(unit) || isCurrency(unit) ? unit : undefined;
}

/** "Q2 actual (EUR)" is the period Q2. */
export function periodLabel(heading: string): string {
  const label = unitIn(heading) ? heading.replace(BRACKETED, "") : heading;
  return label.replace(/\(?\b(actuals?|value)\b\)?/i, "").trim();
}

/** Lower-case words without accents, however they were joined: "previousValue", "Précédent". */
export function words(text: string): string {
  return text
    .normalize("NFD")
    .replace(/[\u0300-\u036f]/g, "")
    .replace(/([a-z])([A-Z][a-z])/g, "$1 $2")
    .toLowerCase()
    .replace(/[^\p{L}\p{M}\p{N}]+/gu, " ")
    .trim();
}
