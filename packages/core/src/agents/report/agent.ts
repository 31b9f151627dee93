import { Agent } from "../../engine/agent.ts";
import { tagged } from "../../shared/text/tagged.ts";
import { fromCsvBody, input } from "./input.ts";
import { instructions } from "./prompt.ts";
import { metricsTable, render } from "./render.ts";
import { answer, output } from "./schemas.ts";

/**
 * Writes a client report from notes and metrics (JSON or CSV). Changes and gaps to target are
 * computed in code, not by the model.
 *
 * @example
 * const result = await Runner.run(report, {
 *   prompt: "March: the quoting tool went live.",
 *   metrics: "Metric,Previous,Current\nQuotes sent,180,243",
 * });
 * if (result.status === "completed") console.log(result.content);
 */
export const report = new Agent({
  name: "report",
  description: "Writes a client report from project notes and metrics, as JSON or CSV.",
  price: 1,
  instructions,
  params: { temperature: 0.3, reasoning: "medium" },
  input,
  example: {
    prompt:
      "March: the quoting tool went live for two of three teams. The third waits on CRM access " +
      "from the client's IT. Training is booked for April.",
    metrics: [
      { name: "Quotes sent", previous: 180, current: 243, target: 220 },
      { name: "Win rate", previous: "21%", current: "24.5%", target: "25%" },
      { name: "Time to quote", previous: 16, current: 3.5, unit: "hours", lower_is_better: true },
    ],
  },
  bodies: {
    "text/csv": fromCsvBody,
    "text/tab-separated-values": fromCsvBody,
    // What browsers on Windows call a .csv file. A real workbook is refused as binary.
    "application/vnd.ms-excel": fromCsvBody,
  },
  prompt: ({ prompt, context, metrics, data_notes }) =>
    tagged({
      context,
      metrics: metricsTable(metrics),
      how_the_metrics_were_read: data_notes.join("\n"),
      notes: prompt,
    }),
  answer,
  output,
  finish: (answer, { input: { metrics, data_notes } }) => ({ ...answer, metrics, data_notes }),
  render,
});
