import { grouped } from "../../shared/figures/decimal.ts";
import { blocks, bullets, inline, paragraphs, section, table } from "../../shared/text/markdown.ts";
import type { Output, Pricing } from "./schemas.ts";

export function render(output: Output): string {
  const deliverables = output.deliverables.map((item) => `${item.name}: ${item.description}`);
  const phases = output.timeline.map(({ phase, duration, outcome }) => [phase, duration, outcome]);
  return blocks(
    `# ${inline(output.title) || "Proposal"}`,
    paragraphs(output.summary),
    section("Scope", bullets(output.scope)),
    section("Out of scope", bullets(output.out_of_scope)),
    section("Deliverables", bullets(deliverables)),
    section("Timeline", table(["Phase", "Duration", "Outcome"], phases)),
    section("Pricing", priceTable(output.pricing)),
    section("Assumptions", bullets(output.assumptions)),
    section("Check before sending", bullets(output.pricing.warnings)),
  );
}

function priceTable(pricing: Pricing): string {
  const lines = pricing.line_items.map(({ description, role, quantity, unit, rate, amount }) => [
    description,
    role,
    `${grouped(quantity)} ${unit}${quantity === 1 ? "" : "s"}`,
    rate === null ? "–" : grouped(rate),
    amount === null ? "Not priced" : grouped(amount),
  ]);
  const amount = pricing.currency ? `Amount (${pricing.currency})` : "Amount";
  return table(["Item", "Role", "Quantity", "Rate", amount], [...lines, ...totals(pricing)], 2);
}

function totals(pricing: Pricing): string[][] {
  // A total of zero would read as an offer to work for nothing.
  if (pricing.line_items.every((line) => line.amount === null)) return [];
  const { subtotal, discount, discount_percent, tax, tax_percent, total, complete } = pricing;
  const row = (label: string, amount: string): string[] => [label, "", "", "", grouped(amount)];
  return [
    row("Subtotal", subtotal),
    ...(discount_percent > 0 ? [row(`Discount (${discount_percent}%)`, `-${discount}`)] : []),
    ...(tax_percent > 0 ? [row(`Tax (${tax_percent}%)`, tax)] : []),
    row(complete ? "Total" : "Total of the priced items", total),
  ];
}
