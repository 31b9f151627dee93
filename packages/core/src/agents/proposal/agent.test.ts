import { expect, it } from "vitest";
import { scriptedModel } from "../../../test/support/scripted-model.ts";
import { createRunner } from "../../engine/runner.ts";
import { proposal } from "./agent.ts";

const line = (fields = {}) => ({
  description: "Build",
  role: "Engineer",
  quantity: 1,
  unit: "day",
  rate: null,
  ...fields,
});

async function run(rate_card: unknown, line_items = [line()], terms = {}) {
  const lists = { scope: [], out_of_scope: [], deliverables: [], timeline: [], assumptions: [] };
  const none = { currency: null, discount_percent: null, tax_percent: null };
  const json = { title: "Quoting", summary: "Faster", ...lists, line_items, ...none, ...terms };
  const runner = createRunner({ model: scriptedModel([{ json }]) });
  const { output, content } = await runner.run(proposal, { prompt: "Notes", rate_card });
  return { ...output.pricing, content };
}

it("prices from the rate card, whatever the model says", async () => {
  const card = { currency: "usd", unit: "day", rates: { Engineer: 100.05 } };
  const pricing = await run(
    { ...card, discount_percent: 10, tax_percent: 8.25 },
    [line({ role: " engineer", quantity: 1.5, rate: 1 }), line({ quantity: 10 })],
    { currency: "EUR", discount_percent: 90, tax_percent: 1 },
  );
  expect(pricing).toMatchObject({
    currency: "USD",
    line_items: [{ rate: "100.05", amount: "150.08" }, { amount: "1000.50" }],
    subtotal: "1150.58",
    discount: "115.06",
    tax: "85.43",
    total: "1120.95",
    complete: true,
    warnings: [],
  });
  expect(pricing.content).toContain("| Total |  |  |  | 1,120.95 |");
});

it("lets a discount of zero override the model's", async () => {
  const card = { rates: { Engineer: 100 }, discount_percent: 0 };
  expect((await run(card, [line()], { discount_percent: 50 })).total).toBe("100.00");
});

it.each([
  ["JPY", "101"],
  ["EUR", "100.50"],
  ["KWD", "100.501"],
])("rounds %s to its minor unit", async (currency, total) => {
  expect((await run({ currency, rates: { Engineer: 100.5005 } })).total).toBe(total);
});

it.each([
  [{ Engineer: 900 }],
  [{ Engineer: "900.00" }],
  [[{ role: "Engineer", rate: 900 }]],
  [{ rates: { Engineer: { rate: 900, unit: "day" } } }],
  [
    {
      unit: "day",
      rates: [
        { role: "Engineer", rate: 1, unit: "hour" },
        { role: "Engineer", rate: 900 },
      ],
    },
  ],
])("reads the rate card %j", async (card) => {
  expect((await run(card)).total).toBe("900.00");
});

it.each([
  [{ role: "Designer", rate: 500 }, /"Designer" is not on the rate card/],
  [{ unit: "hour" }, /no rate per hour/],
  [{ quantity: -2 }, /quantity/],
])("flags %j and leaves it out of the total", async (fields, warning) => {
  const card = { currency: "USD", unit: "day", rates: { Engineer: 900 } };
  const pricing = await run(card, [line(), line(fields)]);
  expect(pricing).toMatchObject({ total: "900.00", complete: false });
  expect(pricing.content).toMatch(warning);
  expect(pricing.content).toContain("Total of the priced items");
});

it("marks rates from the notes, and shows no total when there are none", async () => {
  const quoted = await run(undefined, [line({ rate: 800 })]);
  expect(quoted).toMatchObject({ total: "800.00", line_items: [{ rate_source: "notes" }] });
  expect((await run(undefined)).content).not.toContain("Total");
});

it.each([
  [{ rates: [{ role: "Engineer", rate: -1 }] }, "rate_card.rates.0.rate"],
  [{ rates: { Engineer: "1,200" } }, "rate_card.rates.Engineer"],
  [{ rates: { Engineer: { rate: 1, unit: "year" } } }, "rate_card.rates.Engineer.unit"],
  [{ rates: { Engineer: 1, engineer: 2 } }, "rate_card.rates"],
  [{ currency: "Dollars" }, "rate_card.currency"],
  [{ tax_percent: 120 }, "rate_card.tax_percent"],
  [{ discount: 10 }, "rate_card.discount"],
])("refuses %j", async (card, param) => {
  await expect(run(card)).rejects.toMatchObject({ param });
});
