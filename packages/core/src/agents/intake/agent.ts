import { Agent } from "../../engine/agent.ts";
import { tagged } from "../../shared/text/tagged.ts";
import { instructions } from "./prompt.ts";
import { render } from "./render.ts";
import { scoreInquiry } from "./rubric.ts";
import { answer, input, output } from "./schemas.ts";

/**
 * Qualifies a sales inquiry. The model rates fit, budget, urgency and company size with evidence,
 * and a fixed rubric turns the ratings into a score from 1 to 10.
 *
 * @example
 * const result = await Runner.run(intake, "We have $40,000 to automate our quotes by June.");
 * if (result.stopReason === "end_turn") console.log(result.output.score, result.output.reply);
 */
export const intake = new Agent({
  name: "intake",
  description: "Qualifies an inquiry: a 1 to 10 score with evidence, a next action and a reply.",
  price: 1,
  instructions,
  params: { temperature: 0.3, maxTokens: 2048, reasoning: "low" },
  input,
  example: {
    prompt:
      "We are a logistics firm of 120 people, and quoting by hand takes us two days. " +
      "We have $40,000 approved to automate it before our peak season, six weeks from now.",
    source: "website form",
    sender: { role: "Head of Operations", email: "operations@example.com" },
  },
  prompt: ({ prompt, source, sender, context }) =>
    tagged({ context, source, sender, inquiry: prompt }),
  answer,
  output,
  finish: scoreInquiry,
  render,
});
