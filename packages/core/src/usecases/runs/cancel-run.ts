import type { Run } from "../../domain/run/run.ts";
import { halt } from "../../domain/run/transitions.ts";
import { notFound } from "../../shared/api-error.ts";
import { claimAndEndHalted, closeRun } from "./close-run.ts";
import { ifAccepted } from "./confirm-run.ts";
import { type GetRunPorts, getRun } from "./get-run.ts";

/** Long enough for a live worker to notice a cancel and settle. */
export const CANCEL_WAIT_MS = 3000;

/**
 * Asks for the run to end. If no worker has it, it ends now; otherwise its worker ends it at its
 * next look. A run that has an outcome already keeps it.
 */
export async function cancelRun(ports: GetRunPorts, known: Run): Promise<Run> {
  // Ending a run that has no hold yet would leave that hold for ever, once it lands.
  const accepted = await ifAccepted(ports, known);
  const run =
    accepted && (await ports.runs.compareAndSwap(accepted, halt("cancelled", ports.now())));
  if (!run) throw notFound("run", known.id);
  await (run.state.phase === "closing" ? closeRun(ports, run) : claimAndEndHalted(ports, run));
  return getRun(ports, run.accountId, run.id);
}
