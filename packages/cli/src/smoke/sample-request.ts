import { isDeepStrictEqual } from "node:util";
import type { Agent } from "@faregate/metadata";
import { needsMoreThanText, textField } from "@faregate/metadata/input-text";

export interface SampleRequest {
  agent: string;
  type: "text/plain" | "application/json";
  text: string;
  /** Whether a run's input is what was sent. */
  isIntact(input: unknown): boolean;
}

const PROMPT = "Reply with one short sentence that has the words “café” and “東京” in it.";

/** A request that the named agent accepts, or else one of the stage's agents. */
export function sampleRequest(agents: Agent[], named: string | undefined): SampleRequest {
  const found =
    agents.find(({ id }) => id === (named ?? "assistant")) ??
    (named
      ? undefined
      : (agents.find(({ example }) => example !== null) ?? agents.find(takesText) ?? agents[0]));
  if (!found) {
    const ids = agents.map(({ id }) => id).join(", ") || "none";
    throw new Error(`The stage has no agent${named ? ` "${named}"` : ""}. Its agents are: ${ids}.`);
  }
  const { id: agent, example, input_schema } = found;
  // A field of another name may need a certain kind of text, such as an address.
  const takesPrompt = takesText(found) && textField(input_schema ?? {}) === "prompt";
  if (example !== null && !takesPrompt) {
    const isIntact = (input: unknown): boolean => isDeepStrictEqual(input, example);
    return { agent, type: "application/json", text: JSON.stringify(example), isIntact };
  }
  if (!takesText(found))
    throw new Error(
      `"${agent}" needs more than text. Give it an example, or name another with --agent.`,
    );
  const isIntact = (input: unknown): boolean => JSON.stringify(input).includes(PROMPT);
  return { agent, type: "text/plain", text: PROMPT, isIntact };
}

function takesText({ input_schema }: Agent): boolean {
  return !needsMoreThanText(input_schema ?? {});
}
