import type { Answer, Output, Rating } from "./schemas.ts";

/** Out of 100. "unknown" scores above "low", since most good leads do not state a budget at first. */
const POINTS = {
  fit: { high: 35, medium: 21, unknown: 10, low: 0 },
  budget: { high: 30, medium: 18, unknown: 9, low: 0 },
  urgency: { high: 20, medium: 12, unknown: 6, low: 0 },
  company_size: { high: 15, medium: 9, unknown: 5, low: 0 },
};

/** The highest score when the fit is low: no budget makes up for work that the firm does not do. */
export const POOR_FIT_CEILING = 3;

export function scoreInquiry(answer: Answer): Output {
  const ratings = {
    budget: award(answer.budget, POINTS.budget),
    urgency: award(answer.urgency, POINTS.urgency),
    fit: award(answer.fit, POINTS.fit),
    company_size: award(answer.company_size, POINTS.company_size),
  };
  const points = Object.values(ratings).reduce((sum, rating) => sum + rating.points, 0);
  const ceiling = ratings.fit.level === "low" ? POOR_FIT_CEILING : 10;
  const score = Math.min(1 + Math.round((9 * points) / 100), ceiling);
  return { score, tier: tierOf(score), ...answer, ...ratings };
}

function award(rating: Rating, points: Record<Rating["level"], number>): Output["fit"] {
  const evidence = rating.evidence.trim();
  const level = evidence === "" ? "unknown" : rating.level;
  return { level, evidence, points: points[level], max_points: points.high };
}

function tierOf(score: number): Output["tier"] {
  if (score >= 8) return "hot";
  return score >= 5 ? "warm" : "cold";
}
