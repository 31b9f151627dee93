import { idsOf, type Run } from "../../domain/run/run.ts";
import type { Ports } from "../../ports/ports.ts";
import { errorFields } from "../../shared/log.ts";

/** Never fails: the run is due, so the sweeper sends the wake-up again. */
export async function wake({ wakeUps, log }: Ports, run: Run): Promise<void> {
  try {
    await wakeUps.send(run);
  } catch (error) {
    log.error("wake_up_failed", { ...idsOf(run), ...errorFields(error) });
  }
}
