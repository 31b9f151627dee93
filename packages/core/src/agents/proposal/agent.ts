import { Agent } from "../../engine/agent.ts";
import { tagged } from "../../shared/text/tagged.ts";
import { price } from "./pricing.ts";
import { instructions } from "./prompt.ts";
import { render } from "./render.ts";
import { answer, input, type Output, output } from "./schemas.ts";

/**
 * Turns call notes into a proposal. The model estimates the work, and code prices it from the
 * rate card in exact decimals.
 *
 * @example
 * const result = await Runner.run(proposal, {
 *   prompt: "They need a week of discovery and a quoting tool.",
 *   rate_card: { currency: "USD", unit: "day", rates: { Engineer: 950 } },
 * });
 * if (result.stopReason === "end_turn") console.log(result.output.pricing.total);
 */
export const proposal = new Agent({
  name: "proposal",
  description: "Turns call notes into a proposal: scope, timeline and an exactly priced table.",
  price: 1,
  instructions,
  params: { temperature: 0.4, maxTokens: 4096, reasoning: "medium" },
  input,
  example: {
    prompt:
      "Call with a logistics firm. Quotes take two days by hand; they want them within an hour. " +
      "Needs a week of discovery, a quoting tool tied to their CRM, and training for eight staff.",
    rate_card: {
      currency: "USD",
      unit: "day",
      rates: { Consultant: 1200, Engineer: 950 },
      discount_percent: 5,
      tax_percent: 8.25,
    },
  },
  prompt: ({ prompt, context, rate_card }) => tagged({ context, rate_card, notes: prompt }),
  answer,
  output,
  finish(answer, { input }): Output {
    const { line_items, currency, discount_percent, tax_percent, ...narrative } = answer;
    const estimate = { line_items, currency, discount_percent, tax_percent };
    return { ...narrative, pricing: price(estimate, input.rate_card ?? {}) };
  },
  render,
});
