export { scriptedModel } from "../../src/engine/model/scripted-model.ts";

/** Rejects when the signal aborts, and never resolves. */
export function aborted(signal) {
  return new Promise((_, reject) => {
    if (signal.aborted) reject(signal.reason);
    signal.addEventListener("abort", () => reject(signal.reason));
  });
}
