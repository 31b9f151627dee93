// Fixed replies that stand in for a model. They fit the agents' own samples.
import { Agent, tool } from "faregate";
import * as z from "zod";

const intake = {
  summary: "A logistics firm of 120 people wants to automate quoting before its peak season.",
  budget: { evidence: "$40,000 approved", level: "high" },
  urgency: { evidence: "six weeks from now", level: "high" },
  fit: { evidence: "quoting by hand takes us two days", level: "high" },
  company_size: { evidence: "120 people", level: "medium" },
  next_action: "Book a scoping call within two days.",
  open_questions: ["Which systems hold the rates today?", "Who signs off on the budget?"],
  reply: "Thank you for writing. Six weeks is workable if we start soon. Could we talk this week?",
};

const proposal = {
  title: "Quotes within the hour",
  summary: "A quoting tool tied to the CRM cuts two days of work to under an hour.",
  scope: ["Discovery", "A quoting tool", "Training for eight staff"],
  out_of_scope: ["Changes to the CRM itself"],
  deliverables: [{ name: "Quoting tool", description: "Reads customers and rates from the CRM" }],
  timeline: [{ phase: "Discovery", duration: "1 week", outcome: "Agreed rules" }],
  assumptions: ["The CRM has an API"],
  line_items: [
    { description: "Discovery", role: "Consultant", quantity: 5, unit: "day", rate: null },
    { description: "Build", role: "Engineer", quantity: 20, unit: "day", rate: null },
  ],
  currency: null,
  discount_percent: null,
  tax_percent: null,
};

const report = {
  title: "March progress report",
  summary: "The tool is live for two of three teams.",
  status: "on_track",
  highlights: ["Quotes go out faster"],
  risks: [{ risk: "The third team lacks CRM access", response: "Ask IT for a date" }],
  next_steps: ["Training in April"],
  decisions_needed: [],
};

export function script({ outputSchema, webSearch, tools, messages }) {
  const usage = { input: 1840, output: 310 };
  const fields = Object.keys(outputSchema?.properties ?? {});
  const structured = [intake, proposal, report].find(
    (one) => fields.length > 0 && fields.every((name) => name in one),
  );
  if (structured) return { text: JSON.stringify(structured), usage };
  if (webSearch) {
    const citations = [{ url: "https://example.com/e-invoicing", title: "A sample source" }];
    return { text: "# E-invoicing in the EU\n\nThis is a **scripted** answer.", citations, usage };
  }
  const last = messages.at(-1);
  if (last.role === "tool") return { text: `Done. The tool said: ${last.text}`, usage };
  if (tools.some(({ name }) => name === "refund"))
    return {
      text: "I will refund the order.",
      calls: [{ name: "refund", arguments: { order: 1042 } }],
      usage,
    };
  if (last.text.includes("agenda.md")) {
    const file = { path: "agenda.md", content: "# Kickoff\n\n1. Goals\n2. Roles\n" };
    return { calls: [{ name: "write_file", arguments: file }], usage };
  }
  return { text: `Re: ${last.text}`, usage };
}

/** An agent whose one tool needs approval. `refunded` lists the calls that went through. */
export function refunder() {
  const refunded = [];
  const refund = tool({
    name: "refund",
    description: "Refunds an order",
    parameters: z.object({ order: z.number() }),
    needsApproval: true,
    execute({ order }) {
      refunded.push(order);
      return "Refunded.";
    },
  });
  const agent = new Agent({
    name: "refunds",
    description: "Refunds an order, once you approve.",
    tools: [refund],
  });
  return { agent, refunded };
}
