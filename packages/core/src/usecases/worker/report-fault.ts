import { idsOf, type Run } from "../../domain/run/run.ts";
import { type Entry, isResult } from "../../engine/journal/entry.ts";
import { contentOfResponse, type StoredResponse } from "../../engine/journal/stored-response.ts";
import { callsOf, textOf } from "../../engine/model/model.ts";
import { ModelError } from "../../engine/model/model-error.ts";
import { argumentsOf } from "../../engine/model/model-json.ts";
import type { WorkerPorts } from "../../ports/ports.ts";
import { messageOf } from "../../shared/errors.ts";
import { stackFields } from "../../shared/log.ts";
import { maskQuotes, maskSecrets } from "../../shared/mask.ts";

export type FaultPorts = Pick<WorkerPorts, "log" | "secrets">;

/** Masking reads all of a run's text, and a model can make a tool fail hundreds of times. */
const MAX_TOOL_FAULTS = 10;
const MAX_CAUSES = 4;

/**
 * Gives a function that logs what a provider or an author's code failed with: the message, its
 * causes and the stack, without secrets and without what the message quotes of the customer's text.
 */
export function faultReporter(
  { log, secrets = [] }: FaultPorts,
  run: Run,
  customerText: () => { data: unknown; entries: Entry[] },
): (error: unknown, tool?: string) => void {
  let toolFaults = 0;
  return (error, tool) => {
    if (tool && ++toolFaults > MAX_TOOL_FAULTS) return;
    const causes = causesOf(error);
    const message = maskSecrets(causes.map(messageOf).join(" Cause: "), secrets).slice(0, 1000);
    const { data, entries } = customerText();
    const fields = { ...idsOf(run), detail: maskQuotes(message, [data, entries.map(contentOf)]) };
    if (!(error instanceof ModelError)) {
      const deepest = causes.findLast((cause) => cause instanceof Error) ?? error;
      log.error("agent_fault", { ...fields, tool, ...stackFields(deepest) });
    } else if (error.busy) log.info("provider_busy", fields);
    else log.error("provider_fault", { ...fields, fault: error.fault });
  };
}

function causesOf(error: unknown, depth = 0): unknown[] {
  const hasCause = error instanceof Error && error.cause !== undefined && depth < MAX_CAUSES;
  return hasCause ? [error, ...causesOf(error.cause, depth + 1)] : [error];
}

/** What an entry holds that came from the customer, or was made for them. */
function contentOf(entry: Entry): unknown {
  switch (entry.type) {
    case "input":
      return [entry.text, entry.prompt];
    case "reply":
      return [textOf(entry.parts), callsOf(entry.parts).map((call) => argumentsOf(call.arguments))];
    case "tool_result":
      // An earlier failure's message must not mask the same message now.
      return [entry.isError ? null : entry.result, entry.files];
    case "step":
      return isResult(entry) && entry.value
        ? contentOfResponse(entry.value as StoredResponse)
        : entry.value;
    case "client_item":
      return entry.item;
    default:
      return null;
  }
}
