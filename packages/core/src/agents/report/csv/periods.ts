/** One way to write a period. Its positions sort by time; with no year, they repeat each `cycle`. */
interface Format {
  pattern: RegExp;
  position(parts: string[]): number;
  cycle?: number;
}

/** English, German, French, Spanish, Portuguese and Italian, by their first letters. */
const MONTHS = [
  "jan(?:uary?|vier|v|eiro)?|ene(?:ro)?|gen(?:naio)?",
  "feb(?:ruary?|rero|braio)?|fev(?:rier|r|ereiro)?",
  "mar(?:ch|z|s|zo|co)?|mrz",
  "apr(?:ile?)?|avr(?:il)?|abr(?:il)?",
  "mayo?|maio?|mag(?:gio)?",
  "jun(?:e|io?|ho)?|juin|giu(?:gno)?",
  "jul(?:y|io?|ho)?|juil(?:let)?|lug(?:lio)?",
  "aug(?:ust)?|aout|ago(?:sto)?",
  "sep(?:t|tember|tembre|tiembre)?|sett?emb(?:ro|re)",
  "o[ck]t(?:ober|obre|ubre)?|outubro|ott(?:obre)?",
  "nov(?:ember|embre|iembre|embro)?",
  "de[cz](?:ember|embre|embro)?|dic(?:iembre|embre)?",
];
const MONTH = `(${MONTHS.join("|")})`;
const YEAR = "((?:19|20)\\d\\d)";
const ANY_YEAR = "(?:fy ?)?((?:19|20)?\\d\\d)";
const DAY = "(\\d\\d?)(?:st|nd|rd|th)?";
const GAP = "[-/.,' ]{1,3}";
const PARTS = { q: 4, h: 2, "(?:week|wk|w|kw|cw)": 53, "(?:month|m)": 12 };

let formats: Format[] | undefined;

function allFormats(): Format[] {
  formats ??= [
    dated(`(?:fy|cy)? ?${YEAR}(?:[-/](?:20)?[2-9]\\d)?`, "y"),
    dated("(?:fy|cy) ?'?(\\d\\d)", "y"),
    dated(`${YEAR}${GAP}(\\d\\d?)`, "ym"),
    dated(`(\\d\\d?)[-/]${YEAR}`, "my"),
    dated(`${YEAR}[-/.](\\d\\d?)[-/.]${DAY}(?:[t ]\\d\\d:[\\d:.+z-]+)?`, "ymd"),
    dated(`${DAY}[-/.](\\d\\d?)[-/.]${ANY_YEAR}`, "dmy"),
    dated(`(\\d\\d?)[-/]${DAY}[-/]${ANY_YEAR}`, "mdy"),
    dated(`${MONTH}(?:${GAP})?${ANY_YEAR}`, "my"),
    dated(`${YEAR}${GAP}${MONTH}`, "ym"),
    dated(`${MONTH}${GAP}${DAY}${GAP}${ANY_YEAR}`, "mdy"),
    dated(`${DAY}${GAP}${MONTH}${GAP}${ANY_YEAR}`, "dmy"),
    { ...dated(`${MONTH} ${DAY}`, "md"), cycle: 12 * 31 },
    { ...dated(`${DAY}${GAP}${MONTH}`, "dm"), cycle: 12 * 31 },
    format(`${MONTH}\\.?`, ([name = ""]) => month(name), 12),
    format("(?:sprint|period|phase|day|year) ?(\\d{1,4})", ([count]) => Number(count)),
    ...Object.entries(PARTS).flatMap(([prefix, cycle]) => [
      format(`${prefix} ?(\\d\\d?)`, ([part]) => Number(part), cycle),
      format(`${prefix} ?(\\d\\d?)${GAP}${ANY_YEAR}`, ([n, y]) => year(y) * 100 + Number(n)),
      format(`${ANY_YEAR}[-/ ]?${prefix}(\\d\\d?)`, ([y, n]) => year(y) * 100 + Number(n)),
    ]),
  ];
  return formats;
}

export function isPeriod(label: string): boolean {
  if (label.length > 40) return false;
  const text = plain(label);
  return allFormats().some((format) => !Number.isNaN(positionOf(text, format)));
}

/** The labels' indexes from oldest to newest, or `undefined` when that cannot be told. */
export function orderPeriods(labels: string[]): number[] | undefined {
  const texts = labels.map(plain);
  const orders = allFormats().flatMap((format) => {
    if (texts.some((text) => Number.isNaN(positionOf(text, format)))) return [];
    const positions = texts.map((text) => positionOf(text, format));
    const order = format.cycle ? cyclicOrder(positions, format.cycle) : datedOrder(positions);
    return order ? [order] : [];
  });
  // 01/02/2025 is day-first or month-first. Prefer the format in which the labels are in order.
  const sorted = orders.filter((order) => steps(order).every((step) => Math.abs(step) === 1));
  const [first, ...others] = sorted.length > 0 ? sorted : orders;
  return others.every((other) => String(other) === String(first)) ? first : undefined;
}

function datedOrder(positions: number[]): number[] | undefined {
  if (new Set(positions).size < positions.length) return undefined;
  return [...positions.keys()].sort((a, b) => (positions[a] ?? 0) - (positions[b] ?? 0));
}

/** With no year, "Nov, Dec, Jan" runs forward and "Mar, Feb" back. "Jan, Dec" could be either. */
function cyclicOrder(positions: number[], cycle: number): number[] | undefined {
  const indexes = [...positions.keys()];
  const all = steps(positions);
  const short = (step: number): boolean => step !== 0 && (step + cycle) % cycle < cycle / 2;
  if (all.every(short)) return indexes;
  if (all.every((step) => step > 0)) {
    return cycle > 2 && all[0] === cycle - 1 ? undefined : indexes;
  }
  return all.every((step) => short(-step)) ? indexes.reverse() : undefined;
}

function steps(numbers: number[]): number[] {
  return numbers.slice(1).map((number, index) => number - (numbers[index] ?? 0));
}

function format(source: string, position: Format["position"], cycle?: number): Format {
  return { pattern: new RegExp(`^${source}$`), position, cycle };
}

/** `fields` names the pattern's groups in order: y, m and d. */
function dated(source: string, fields: string): Format {
  return format(source, (parts) => {
    const [y, m = "1", d = "1"] = [..."ymd"].map((field) => parts[fields.indexOf(field)]);
    const valid = month(m) >= 1 && month(m) <= 12 && Number(d) >= 1 && Number(d) <= 31;
    return valid ? (year(y) * 12 + month(m)) * 31 + Number(d) : Number.NaN;
  });
}

function positionOf(text: string, { pattern, position }: Format): number {
  const match = pattern.exec(text);
  return match ? position(match.slice(1)) : Number.NaN;
}

function year(digits = "0"): number {
  return Number(digits) + (digits.length === 2 ? 2000 : 0);
}

function month(text: string): number {
  if (/^\d/.test(text)) return Number(text);
  return MONTHS.findIndex((names) => new RegExp(`^(?:${names})$`).test(text)) + 1;
}

function plain(label: string): string {
  return label.normalize("NFD").replace(/\p{M}/gu, "").replaceAll("_", " ").toLowerCase();
}
