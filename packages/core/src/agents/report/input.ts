import * as z from "zod";
import type { RawBody } from "../../engine/agent.ts";
import { promptInput } from "../../engine/prompt-input.ts";
import { InputError } from "../../shared/errors.ts";
import { decodeText } from "../../shared/text/decode.ts";
import { type Comparison, compare } from "./compare.ts";
import { readCsv } from "./csv/read-csv.ts";
import { withDirections } from "./direction.ts";
import { metricRows, metricsByName, readJson } from "./json-metrics.ts";
import { metricsOptions } from "./options.ts";
import { readValues } from "./values.ts";

const request = promptInput.extend({
  prompt: promptInput.shape.prompt.describe("Notes on the project for this period"),
  metrics: z
    .union(
      [z.string(), metricRows, metricsByName],
      "Must be CSV text, a list of rows, or an object of name to value",
    )
    .nullish()
    .describe("CSV text, a list of rows, or an object keyed by name"),
  metrics_options: metricsOptions.nullish(),
});

/** The table is computed here, so that metrics which cannot be read are refused before a charge. */
export const input = request.transform(({ prompt, context, ...data }, check) => {
  try {
    return { prompt, context, ...tabulate(data) };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    check.addIssue({ code: "custom", path: ["metrics"], message: error.message });
    return z.NEVER;
  }
});

function tabulate(data: Omit<z.infer<typeof request>, "prompt">): {
  metrics: Comparison[];
  data_notes: string[];
} {
  const options = data.metrics_options ?? {};
  // A form sends an empty string for a field that was left blank.
  const source = data.metrics || [];
  const written = typeof source === "string" ? readCsv(source, options) : readJson(source);
  const read = readValues(written, options.decimal);
  const directed = withDirections(read.metrics, options);
  return {
    metrics: directed.metrics.map(compare),
    data_notes: [...written.notes, ...read.notes, ...directed.notes],
  };
}

/** A CSV body is the metrics. The other fields come from the query string. */
export function fromCsvBody({ bytes, charset, query }: RawBody): unknown {
  const metrics = decodeText(bytes, charset);
  if (metrics === "") {
    throw new InputError("The CSV is empty. Add a header and some metrics.", "metrics");
  }
  const options = Object.entries(query)
    .filter(([name]) => Object.hasOwn(metricsOptions.shape, name))
    .map(([name, value]) => [name, name.endsWith("_is_better") ? value.split(",") : value]);
  return {
    prompt: query.prompt || "Write the client report for this period from the metrics.",
    ...(query.context ? { context: query.context } : {}),
    metrics,
    ...(options.length > 0 ? { metrics_options: Object.fromEntries(options) } : {}),
  };
}
