import * as z from "zod";

const column = z.string().min(1).max(200).optional();

/** Options for a file that could be read in more than one way. */
export const metricsOptions = z.strictObject({
  decimal: z.enum(["point", "comma"]).optional().describe("The decimal mark"),
  name_column: column.describe("The heading of the column that names the metrics"),
  current_column: column.describe("The heading, or the period, of the current values"),
  previous_column: column,
  target_column: column,
  lower_is_better: z.array(z.string()).max(2000).optional().describe("Names of metrics"),
  higher_is_better: z.array(z.string()).max(2000).optional().describe("Names of metrics"),
});

export type MetricsOptions = z.infer<typeof metricsOptions>;

/** Tells the caller how to set an option, both in a JSON request and beside a CSV body. */
export function setOption(name: keyof MetricsOptions, value: string): string {
  return `set metrics_options.${name} to ${value} (with a CSV body, add ?${name}=…)`;
}
