import type { Agent } from "./agent.ts";
import type { StepContext } from "./context.ts";

export interface GuardrailContext extends StepContext {
  /** The parsed input or output, where the text is one of those. */
  value: unknown;
}

/** The reason to block, which the caller will read, or nothing to let the text pass. */
export type Verdict = string | null | undefined;

/**
 * A check on an agent's input or output, which can block the run.
 *
 * @example
 * const noCards: Guardrail = {
 *   name: "no-cards",
 *   check: (text) => (/\d{16}/.test(text) ? "It holds a card number." : undefined),
 * };
 */
export interface Guardrail {
  /** Shown to the caller when it blocks. */
  name: string;
  /** If it throws, the run fails and the text is not shown. */
  check(text: string, context: GuardrailContext): Verdict | Promise<Verdict>;
}

/**
 * A guardrail that sends the text to an agent as its prompt, and reads a verdict off its output.
 *
 * @example
 * agentGuardrail(toneJudge, ({ polite }) => (polite ? undefined : "It is rude."));
 */
export function agentGuardrail<Output>(
  judge: Agent<unknown, Output>,
  verdict: (output: Output) => Verdict,
): Guardrail {
  return {
    name: judge.name,
    check: async (text, { runAgent }) => verdict(await runAgent(judge, { prompt: text })),
  };
}
