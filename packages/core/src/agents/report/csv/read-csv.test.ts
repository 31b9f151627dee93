import fc from "fast-check";
import { expect, it } from "vitest";
import { parseInput } from "../../../shared/validation.ts";
import { input } from "../input.ts";

const read = (metrics: string) => parseInput(input, { prompt: "Notes", metrics });

it.each([
  "Metric,Previous,Current\nSales,1200.5,1500",
  "\uFEFFKPI;Vormonat;Ist;;\r\n;;;;\r\nSales;1.200,50;1.500;;\r\n",
  "sep=;\rname;prior;actual\rSales;1 200,5;1'500\r",
  'Report, March\nExported,2025-04-01\nRows,1\n\nMetric,Last month,This month\nSales,"1,200.50","1,500"',
  "Current\tPrevious\tMetric\n1500\t1200.5\tSales",
  "| Metric | Previous | Current |\n|---|--:|--:|\n| Sales | 1200.5 | 1.5k |",
  "Metric,Previous,Current\n,EUR,EUR\nGrowth,,\nSales,1200.5,1500\nSource: CRM",
  "Metric,Previous,Current,Change %\nSales,1200.5,1500,99",
  "Metric,Q1 2025,Q4 2024\nSales,1500,1200.5",
  ",2023,2024,2025\nSales,1,1200.5,1500",
  "Metric,Nov,Dec,Jan,Feb\nSales,1,1200.5,1500,",
  "Metric,Dec-24,Jan-25,YTD\nSales,1200.5,1500,9",
  "Metric;März;Februar\nSales;1500;1200,5",
  "Month,Sales\n2025-03,1500\n2025-02,1200.5\n2025-01,1\nTotal,2701.5",
  "Date,Sales\n12/01/2025,1\n19/01/2025,1200.5\n02/02/2025,1500",
])("reads %j", (csv) => {
  expect(read(csv).metrics).toMatchObject([{ name: "Sales", previous: 1200.5, current: 1500 }]);
});

it.each([
  ["(1,234.50)", -1234.5, null],
  ["\u22125,5 %", -5.5, "%"],
  ["-$1,200", -1200, "$"],
  ["1\u202f234,5 €", 1234.5, "€"],
  ["CHF 1’234.–", 1234, "CHF"],
  ["₹12,34,567", 1234567, "₹"],
  ["$1.2m", 1200000, "$"],
  ["5m", 5, "m"],
  ["250 ms", 250, "ms"],
  ["0.125", 0.125, null],
  ["1.300E+03", 1300, null],
  ["12-", -12, null],
  ["0:02:35", 155, "s"],
])("reads the figure %s", (text, current, unit) => {
  expect(read(`Metric;Current\nA;${text}`).metrics).toMatchObject([{ current, unit }]);
});

it.each(["", "-", "n/a", "#DIV/0!"])("reads %j as no value", (text) => {
  const { metrics } = read(`Metric,Previous,Current\nA,${text},1\nB,1,2`);
  expect(metrics[0]).toMatchObject({ previous: null, change: null });
});

it("tells repeated names apart, and says what it left out", () => {
  const { metrics, data_notes } = read(
    "Q1\nRegion,Metric,Value,Weight\nEU,Leads,1,5\nUS,Leads,2,5",
  );
  expect(metrics.map(({ name }) => name)).toEqual(["Leads (EU)", "Leads (US)"]);
  expect(data_notes.join(" ")).toMatch(/"Weight".*"Q1"/);
});

it.each([
  ["Metric;Current\n\nA;1.234", /Line 3 has "1.234", which could be 1.234 or 1234.*decimal/],
  ["Metric;Current\nA;1,234", /could be 1234 or 1.234/],
  ["Metric;Previous;Current\nA;2,5;3\nB;1200;1,300", /Line 3 has "1,300"/],
  ["Metric,Current\nA,1,200", /Line 2 has more values/],
  ["Metric,Current,Target\nA,1,200,\nB,1,2", /Line 2 has more values/],
  ["Metric,Current\nA,about 5", /Line 2 has "about 5", which is not a number/],
  ["Metric,Current\nA,10-12", /not a number/],
  ["Metric,Previous,Current\nA,$5,€6", /one unit/],
  ["Metric,Current,Target\nA,3%,0.04", /one unit/],
  ["Metric,East,West\nA,1,2", /"East", "West".*current_column/],
  ["Metric,Q1 target,Q2 target,Current\nA,1,2,3", /target_column/],
  ["Metric,01/02/2025,02/01/2025\nA,1,2", /latest period/],
  ["Metric,Jan,Dec\nA,1,2", /latest period/],
  ["Metric,Current\nA,1\nA,2", /Lines 2 and 3/],
  ['Metric,Current\nA,1\n"B,2\nC,3', /Line 3 has a quotation mark/],
  ['Metric,Current\n"A,1\n"B",2', /Line 2 has a quotation mark/],
  ["A,1,2\nB,3,4", /needs a header/],
  ["Metric,Current\n", /no rows/],
  ["Metric,Current,Target\nA,n/a,5", /No column has current values/],
  [" \n", /empty/],
])("refuses %j", (csv, message) => {
  expect(() => read(csv)).toThrow(message);
});

it.each([
  ["2 million characters", "x".repeat(2_000_001)],
  ["10,000 rows", "A,1\n".repeat(10_001)],
  ["2,000 metrics", "A,1\n".repeat(2001)],
  ["500 columns", "A,".repeat(501)],
])("refuses more than %s", (limit, csv) => {
  expect(() => read(csv)).toThrow(limit);
});

it("reads or refuses any text, and never throws", () => {
  const words = 'Metric Current Date Q1 Jan 2025 1.234 5% - A sep= ( " , , ; | \t \n \n'.split(" ");
  const csv = fc.array(fc.constantFrom(...words), { maxLength: 30, size: "max" });
  const property = fc.property(csv, (parts) => {
    input.safeParse({ prompt: "Notes", metrics: parts.join("") });
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});
