import type { Agent } from "./agent.ts";
import type { RunContext, StepContext } from "./context.ts";

export interface GuardrailContext extends StepContext {
  context: RunContext;
  signal: AbortSignal;
  /** The parsed input or output, where the text is one of those. */
  value: unknown;
}

/** The reason to block, which the caller will read, or nothing to let the text pass. */
export type Verdict = string | null | undefined;

export interface Guardrail {
  name: string;
  /** If it throws, the run fails and the text is not shown. */
  check(text: string, context: GuardrailContext): Verdict | Promise<Verdict>;
}

/** A guardrail that sends the text to an agent as its prompt, and reads a verdict off its output. */
export function agentGuardrail<Output>(
  judge: Agent<unknown, Output>,
  verdict: (output: Output) => Verdict,
): Guardrail {
  return {
    name: judge.name,
    check: async (text, { runAgent }) => verdict(await runAgent(judge, { prompt: text })),
  };
}
