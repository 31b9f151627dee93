import * as z from "zod";

// What the five agents share: their instructions, their price, and the one tool's own logic.

export const INSTRUCTIONS = "Answer questions about orders. Look an order up before you answer.";

/** Charged by the token, at the config's rates, up to 5 credits a run. */
export const PRICE = { metered: true, maxCredits: 5 } as const;

export const FIND_ORDER = {
  name: "find_order",
  description: "Looks up an order by its number.",
  parameters: z.object({ number: z.number() }),
};

/** It only reads, and always gives the same answer. A tool that does not belongs in a `step`. */
export function findOrder({ number }: { number: number }): string {
  return JSON.stringify({ number, status: "shipped", carrier: "post" });
}
