import type { UpdateRun } from "@faregate/metadata";
import type { AnyAgent, RunType } from "../../engine/agent.ts";
import { invalid } from "../../shared/api-error.ts";
import { parseInput } from "../../shared/validation.ts";

export const DEFAULT_IDLE_MS = 60_000;

/** The type of a run that the client drives: the one that it names, or the first that its input fits. */
export function runTypeFor(
  { definition }: AnyAgent,
  name: string | undefined,
  input: unknown,
): RunType | undefined {
  const { runTypes = [] } = definition;
  const candidates = runTypes.filter((type) => name === undefined || type.name === name);
  const names = runTypes.map((type) => type.name).join(", ") || "none";
  if (name !== undefined && candidates.length === 0)
    throw invalid("run_type", `The agent's run types are: ${names}.`);
  if (candidates.length <= 1) {
    if (candidates[0]?.input) parseInput(candidates[0].input, input, "items.0");
    return candidates[0];
  }
  const fitting = candidates.find((type) => type.input?.safeParse(input).success ?? true);
  if (!fitting)
    throw invalid(
      "items.0",
      `It fits the input of none of the run types: ${names}. Name one as run_type to see why.`,
    );
  return fitting;
}

/**
 * Checks the items of one write, from index `from` on. An item may be sent before it is known to be
 * the last, so one that fits the output passes as a step.
 */
export function checkItems(
  { step, output }: RunType,
  { items = [], status }: UpdateRun,
  from: number,
): void {
  for (const [index, item] of items.entries()) {
    if (index < from) continue;
    const isOutput = status === "completed" && index === items.length - 1;
    const schema = isOutput ? output : step;
    if (schema && (isOutput || !output?.safeParse(item).success))
      parseInput(schema, item, `items.${index}`);
  }
}

/** For a run that is completed by a write that brings no output of its own. */
export function checkLastItem({ output }: RunType, last: { item: unknown } | undefined): void {
  if (output && !(last && output.safeParse(last.item).success)) {
    throw invalid("items", "The last item of a completed run must fit the run type's output.");
  }
}
