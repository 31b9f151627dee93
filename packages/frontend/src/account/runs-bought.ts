import type { Agent } from "@faregate/client";
import { count, number } from "../format/numbers.ts";

/**
 * How many runs of these agents the credits pay for, such as "25 runs" or "10 to 50 runs". Nothing
 * if they are all free, or if the credits may not pay for one.
 */
export function runsBought(credits: number, agents: Pick<Agent, "price">[]): string | undefined {
  const prices = agents.map(({ price }) => price).filter((price) => price.credits > 0);
  if (prices.length === 0) return undefined;
  const runs = prices.map((price) => Math.floor(credits / price.credits));
  const [fewest, most] = [Math.min(...runs), Math.max(...runs)];
  // A metered agent's price is its ceiling, so its runs may cost less.
  if (prices.some(({ metered }) => metered))
    return fewest > 0 ? `At least ${count(fewest, "run")}` : undefined;
  if (most === 0) return undefined;
  if (fewest === 0) return `Up to ${count(most, "run")}`;
  return fewest === most ? count(most, "run") : `${number(fewest)} to ${count(most, "run")}`;
}
