import { InputError } from "../../shared/errors.ts";
import { words } from "./csv/headings.ts";
import { type Metric, quoted, quotedList } from "./metric.ts";
import type { MetricsOptions } from "./options.ts";

const LOWER_IS_BETTER =
  /\b(costs?|expenses?|cac|cpa|cpc|cpl|churn|attrition|bounces?|errors?|defects?|bugs?|incidents?|failures?|complaints?|refunds?|downtime|latency|overdue|(response|resolution|load|wait|lead|cycle) time)\b/;
/** Words that turn the direction round: more "Bugs fixed" or "Cost savings" is better. */
const REVERSED =
  /\b(savings?|saved|reduction|avoided|prevented|fixed|resolved|closed|free|without)\b/;

/** Decides whether lower is better: by the options, else the metric's own field, else its name. */
export function withDirections(
  metrics: Metric[],
  options: MetricsOptions,
): { metrics: Metric[]; notes: string[] } {
  const stated = statedDirections(metrics, options);
  const inferred: string[] = [];
  const directed = metrics.map((metric) => {
    const name = words(metric.name);
    const known = stated.get(name) ?? metric.lowerIsBetter;
    if (known !== undefined) return { ...metric, lowerIsBetter: known };
    const lowerIsBetter = LOWER_IS_BETTER.test(name) && !REVERSED.test(name);
    if (lowerIsBetter) inferred.push(metric.name);
    return { ...metric, lowerIsBetter };
  });
  const note = `Going by the name, lower was taken as better for ${quotedList(inferred)}.`;
  return { metrics: directed, notes: inferred.length > 0 ? [note] : [] };
}

function statedDirections(metrics: Metric[], options: MetricsOptions): Map<string, boolean> {
  const names = new Set(metrics.map(({ name }) => words(name)));
  const stated = new Map<string, boolean>();
  for (const option of ["higher_is_better", "lower_is_better"] as const) {
    for (const name of options[option] ?? []) {
      if (!names.has(words(name))) {
        const known = quotedList(metrics.map((metric) => metric.name));
        throw new InputError(`${option} names ${quoted(name)}, but the metrics are ${known}.`);
      }
      stated.set(words(name), option === "lower_is_better");
    }
  }
  return stated;
}
