import { expect, it } from "vitest";
import { scriptedModel } from "../../../test/support/scripted-model.ts";
import { createRunner } from "../../engine/runner.ts";
import { parseInput } from "../../shared/validation.ts";
import { report } from "./agent.ts";

const read = (metrics: unknown, metrics_options?: unknown) =>
  parseInput(report.input, { prompt: "Notes", metrics, metrics_options }).metrics;

it("shows the model and the client the same computed table", async () => {
  const lists = { highlights: [], risks: [], next_steps: [], decisions_needed: [] };
  const json = { title: "March", summary: "Good", status: "on_track", ...lists };
  const model = scriptedModel([{ json }]);
  const { output, content } = await createRunner({ model }).run(report, report.definition.example);

  const row = "| Win rate | 21% | 24.5% | +3.5 pp | +16.7% | improved | 25% | missed (-0.5 pp) |";
  expect(model.requests[0].messages[0].text).toContain(row);
  expect(content).toContain(row);
  expect(output.metrics[0]).toMatchObject({ change: 63, change_percent: 35, target_met: true });
});

it.each([
  [
    { previous: 0.1, current: 0.3 },
    { change: 0.2, change_percent: 200, trend: "improved" },
  ],
  [
    { previous: 0, current: 5 },
    { change: 5, change_percent: null },
  ],
  [
    { previous: -10, current: -5 },
    { change: 5, change_percent: null, trend: "improved" },
  ],
  [
    { previous: 10, current: -5 },
    { change_percent: -150, trend: "worsened" },
  ],
  [
    { current: 0, target: 0 },
    { change: null, trend: null, target_met: true },
  ],
  [
    { previous: 4, target: 5 },
    { current: null, target_met: null },
  ],
  [
    { previous: 5, current: 4, target: 3, lower_is_better: true },
    { trend: "improved", target_met: false },
  ],
])("compares %j", (values, expected) => {
  expect(read({ Score: values })).toMatchObject([expected]);
});

it.each([
  [{ Leads: 1200 }],
  [{ Leads: "1,200" }],
  [{ Leads: { value: 1200 } }],
  [[{ metric: "Leads", actual: 1200 }]],
  ["Leads,1200"],
])("reads %j", (metrics) => {
  expect(read(metrics)).toMatchObject([{ name: "Leads", current: 1200 }]);
});

it("takes the good direction from the name, unless it is stated", () => {
  const metrics = { "Churn rate": 1, "Cost savings": 1, Backlog: 1 };
  const directions = (options?: unknown) => read(metrics, options).map((m) => m.lower_is_better);
  expect(directions()).toEqual([true, false, false]);
  expect(directions({ lower_is_better: ["backlog"], higher_is_better: ["Churn rate"] })).toEqual([
    false,
    false,
    true,
  ]);
  expect(() => directions({ lower_is_better: ["Backlg"] })).toThrow(/"Backlg"/);
});

it.each([
  [[{ name: "Leads", curent: 1 }], /metrics\.0\.curent: Unknown field/],
  [{ Leads: { current: true } }, /metrics\.Leads\.current/],
  [[{ current: 1 }], /needs a "name"/],
  [[{ name: "Leads", current: 1, value: 2 }], /Keep one/],
  [{ Leads: 1e300 }, /limit/],
  [7, /CSV text, a list of rows/],
])("refuses %j", (metrics, message) => {
  expect(() => read(metrics)).toThrow(message);
});

it("takes a CSV body, with the other fields in the query", () => {
  const bytes = Buffer.from("\uFEFFKPI\tA\tB\r\nCafé\t1.200\t1.500\r\n", "utf16le");
  const query = { prompt: "Q1", decimal: "comma", current_column: "B", previous_column: "A" };
  const json = report.definition.bodies["text/csv"]({ bytes, charset: undefined, query });
  expect(parseInput(report.input, json)).toMatchObject({
    prompt: "Q1",
    metrics: [{ name: "Café", previous: 1200, current: 1500 }],
  });
});
