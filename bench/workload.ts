// The one job that every contender does: tool calls in sequence, then a short streamed answer.

export const MODEL = "bench";
export const INSTRUCTIONS = "Look up each order, one at a time. Then say where they are.";
export const TOOL = { name: "find_order", description: "Finds an order by its id." } as const;
export const MAX_TURNS = 40;
export const ANSWER =
  "All of your orders have left our warehouse and are now with the carrier. The first should " +
  "arrive tomorrow before noon, and the others by Friday. You will get a message when each is near.";

/** What the provider is to do. It travels in the prompt, so the provider keeps no state. */
export interface Plan {
  calls: number;
  /** Of the prompt. */
  characters: number;
  /** The model's time over the whole run, shared equally by its replies. */
  modelMs: number;
  /** Each word of the answer is the time at which it was sent. */
  stamped: boolean;
}

export const USUAL: Plan = { calls: 3, characters: 500, modelMs: 0, stamped: false };

export function promptFor(changes: Partial<Plan> = {}): string {
  const { calls, characters, modelMs, stamped } = { ...USUAL, ...changes };
  const plan = `[plan ${calls} ${modelMs} ${stamped}] `;
  return plan.padEnd(characters, "Please tell me where my orders are, and when they will come. ");
}

export function planIn(prompt: string): Omit<Plan, "characters"> | undefined {
  const found = /\[plan (\d+) (\d+) (true|false)\]/.exec(prompt);
  if (!found) return undefined;
  return { calls: Number(found[1]), modelMs: Number(found[2]), stamped: found[3] === "true" };
}

export interface Order {
  id: string;
  status: string;
  tracking: string;
}

/** The provider answers only once it has seen each tracking code, so the tool cannot be skipped. */
export function findOrder({ id }: { id: string }): Order {
  return { id, status: "shipped", tracking: `TRK-${[...id].reverse().join("")}` };
}

export function checkAnswer(text: unknown): void {
  if (text !== ANSWER) throw new Error(`A run gave the wrong answer: ${JSON.stringify(text)}`);
}
