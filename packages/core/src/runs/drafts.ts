import type { TextDelta } from "../engine/execution.ts";
import type { LiveBatch } from "./ports.ts";

/** The text of the latest attempt at each model call, in the order of the calls. */
export function latestDrafts(batches: LiveBatch[]): TextDelta[] {
  const turns = new Map<number, TextDelta>();
  for (const delta of batches.flatMap((batch) => batch.deltas)) {
    const known = turns.get(delta.turn);
    const text = known?.draft === delta.draft ? known.text + delta.text : delta.text;
    turns.set(delta.turn, { ...delta, text });
  }
  return [...turns.values()].sort((a, b) => a.turn - b.turn);
}
