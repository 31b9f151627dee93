import { GuardrailError, RunError } from "../../shared/errors.ts";
import type { Guardrail, Verdict } from "../guardrail.ts";
import { clientMessage } from "../journal/client-message.ts";
import type { GuardrailResult } from "../journal/entry.ts";
import { Suspension } from "./execution.ts";
import { Steps } from "./steps.ts";
import { historyOf, record, recorded, type Thread } from "./thread.ts";

export interface Subject {
  stage: "input" | "output";
  /** Names the text within its thread, so that a recorded verdict is found again. */
  key: string;
  text: string;
  value?: unknown;
}

/** Throws a `GuardrailError` at the first guardrail that blocks the subject. */
export async function runGuardrails(
  thread: Thread,
  guardrails: Guardrail[],
  subject: Subject,
): Promise<void> {
  const { stage } = subject;
  for (const [index, guardrail] of guardrails.entries()) {
    const { name } = guardrail;
    const key = keyOf(subject, index);
    let entry: GuardrailResult | undefined = recorded(thread, "guardrail").find(
      (known) => known.key === key,
    );
    if (!entry) {
      const reason = reasonOf(await judge(thread, guardrail, key, subject), subject);
      entry = await record(thread, { type: "guardrail", key, name, stage, reason });
    }
    if (entry.reason !== null) throw new GuardrailError(name, stage, entry.reason);
  }
}

/**
 * Checks an agent's input, and with it whatever the user said earlier that its guardrails have not
 * passed: a rewind or a client's own run can put such text in a session.
 */
export async function checkInput(thread: Thread, prompt: string, value: unknown): Promise<void> {
  const { agent } = thread;
  const guardrails = agent.definition.inputGuardrails ?? [];
  if (guardrails.length === 0) return;
  const subject = { stage: "input" as const, key: agent.name };
  const lastKey = keyOf(subject, guardrails.length - 1);
  const history = historyOf(thread);
  const passed = history.findLastIndex(
    (entry) => entry.type === "guardrail" && entry.key === lastKey && entry.reason === null,
  );
  const unchecked = history.slice(passed + 1).flatMap((entry) => {
    if (entry.type === "input") return entry.prompt ?? entry.text;
    return (entry.type === "client_item" && clientMessage(entry.item).text) || [];
  });
  await runGuardrails(thread, guardrails, {
    ...subject,
    text: [...unchecked, prompt].join("\n\n"),
    value,
  });
}

function keyOf({ stage, key }: Pick<Subject, "stage" | "key">, index: number): string {
  return `${stage}:${key}:${index}`;
}

/** Checks text that is about to reach the caller against the output guardrails in force. */
export function checkOutput(
  thread: Thread,
  key: string,
  text: string,
  value?: unknown,
): Promise<void> {
  return runGuardrails(thread, thread.guards, { stage: "output", key, text, value });
}

async function judge(
  thread: Thread,
  guardrail: Guardrail,
  key: string,
  { text, value }: Subject,
): Promise<Verdict> {
  try {
    // A guardrail's own agent is exempt from the output guardrails, or they would check each other.
    return await new Steps({ ...thread, guards: [] }, key).run((stepContext) =>
      guardrail.check(text, { ...stepContext, value }),
    );
  } catch (cause) {
    if (cause instanceof Suspension) throw cause;
    if (cause instanceof RunError && cause.type === "budget_reached") throw cause;
    // The cause may quote the very text that was not passed.
    throw new RunError("agent_error", `The guardrail "${guardrail.name}" failed.`, { cause });
  }
}

function reasonOf(verdict: Verdict, { stage, text }: Subject): string | null {
  if (verdict === undefined || verdict === null) return null;
  const reason = String(verdict) || "No reason was given.";
  return stage === "output" && text.trim() ? reason.replaceAll(text, "[withheld]") : reason;
}
