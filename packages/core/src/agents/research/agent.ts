import { Agent } from "../../engine/agent.ts";
import { promptInput } from "../../engine/prompt-input.ts";
import { tagged } from "../../shared/text/tagged.ts";
import { output, render, writeBrief } from "./brief.ts";
import { instructions } from "./prompt.ts";

/**
 * Answers a question with the provider's web search, and lists the pages that the provider cited.
 *
 * @example
 * const result = await Runner.run(research, "Which EU countries require e-invoicing?");
 * if (result.stopReason === "end_turn") console.log(result.output.citations);
 */
export const research = new Agent({
  name: "research",
  description: "Answers a question from a web search, with its citations.",
  price: 1,
  instructions,
  params: { reasoning: "medium" },
  webSearch: true,
  input: promptInput,
  example: { prompt: "Which EU countries require e-invoicing between businesses, and since when?" },
  prompt: ({ prompt, context }) => tagged({ context, question: prompt }),
  // The model answers in text: Anthropic cannot combine JSON output with citations.
  output,
  finish: (text: string, { input, citations }) => writeBrief(text, input.prompt, citations),
  render,
});
