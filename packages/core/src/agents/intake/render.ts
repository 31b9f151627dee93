import { blocks, bullets, paragraphs, section, table } from "../../shared/text/markdown.ts";
import { POOR_FIT_CEILING } from "./rubric.ts";
import type { Output } from "./schemas.ts";

export function render(output: Output): string {
  const { fit, budget, urgency, company_size } = output;
  const ratings = { Fit: fit, Budget: budget, Urgency: urgency, "Company size": company_size };
  const rows = Object.entries(ratings).map(([name, { level, evidence, points, max_points }]) => [
    name,
    level,
    evidence || "None given",
    `${points} of ${max_points}`,
  ]);
  return blocks(
    `# Lead score: ${output.score}/10 (${output.tier})`,
    paragraphs(output.summary),
    table(["Criterion", "Level", "Evidence", "Points"], rows, 3),
    fit.level === "low" ? `A low fit limits the score to ${POOR_FIT_CEILING}.` : "",
    section("Next action", paragraphs(output.next_action)),
    section("Open questions", bullets(output.open_questions)),
    section("Reply", paragraphs(output.reply)),
  );
}
