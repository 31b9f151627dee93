import { textOf } from "../model/model.ts";
import { addUsage, noUsage, type Usage } from "../model/usage.ts";
import { type Entry, ofType, ROOT } from "./entry.ts";

/** Every model call that the provider charges for: nested agents, retries and cancelled calls too. */
export function spendOf(entries: readonly Entry[]): Spend[] {
  const rebilled = new Set(ofType(entries, "rebill").map(({ key }) => key));
  return entries
    .filter((entry) => entry.type === "reply" || entry.type === "spend")
    .map((entry) => {
      if (entry.type === "reply" || !rebilled.has(entry.key ?? "")) return entry;
      const { unbilled: _, ...billed } = entry;
      return billed;
    });
}

/** Those of them that the customer pays for. */
export function billedSpendOf(entries: readonly Entry[]): Spend[] {
  return spendOf(entries).filter((spend) => !("unbilled" in spend));
}

export function usageOf(entries: readonly Entry[]): Usage {
  return billedSpendOf(entries).reduce((sum, { usage }) => addUsage(sum, usage), noUsage);
}

/** The model that last spoke for the run. */
export function modelOf(entries: readonly Entry[]): string | undefined {
  const replies = ofType(entries, "reply");
  return (replies.findLast((reply) => reply.scope === ROOT) ?? spendOf(entries).at(-1))?.model;
}

/** What the model has written in these entries. */
export function writtenText(entries: readonly Entry[]): string {
  return entries
    .map((entry) => {
      if (entry.type === "reply") return textOf(entry.parts);
      return entry.type === "spend" ? entry.text : "";
    })
    .filter(Boolean)
    .join("\n\n");
}

/** As much of the text so far as the caller may see. */
export function visibleText(entries: readonly Entry[]): string {
  const visible = entries.filter((entry) => entry.scope === ROOT && !entry.withheld);
  return ofType(visible, "answer").at(-1)?.text ?? writtenText(visible);
}

/** The workspace after these entries. */
export function filesOf(
  entries: readonly Entry[],
  before?: Map<string, string>,
): Map<string, string> {
  const files = new Map(before);
  for (const entry of entries) {
    for (const { path, content } of ("files" in entry && entry.files) || [])
      files.set(path, content);
  }
  return files;
}

/** The agent that the run was last handed to, if there was a handoff. */
export function handedTo(entries: readonly Entry[]): string | undefined {
  return ofType(entries, "handoff").findLast((handoff) => handoff.scope === ROOT)?.to;
}

export interface Spend {
  model: string;
  usage: Usage;
  /** Names a call that the author's code made. */
  key?: string;
}
