import { faultFields } from "../../log.ts";
import type { Ports } from "../../ports.ts";
import { repeat } from "../../repeat.ts";
import { idsOf, isHeldBy } from "../run.ts";
import { halt, renew } from "../transitions.ts";
import { changeRun, type Tenure } from "./tenure.ts";

export interface KeptLease {
  /** Aborts when the run is halted or the lease is lost. */
  signal: AbortSignal;
  stop(): Promise<void>;
}

/** Watches the run for a cancel, renews its lease, and holds it to the limit on working time. */
export function keepLease(ports: Ports, tenure: Tenure): KeptLease {
  const rules = ports.config.runs;
  const ended = new AbortController();

  async function watch(): Promise<void> {
    tenure.run = (await ports.runs.get(tenure.run.id)) ?? tenure.run;
    const { state, workedMs } = tenure.run;
    const now = ports.now();
    if (state.phase === "working" && state.worker === tenure.worker) {
      if (workedMs + now - state.since >= rules.maxWorkMs) {
        await changeRun(ports, tenure, halt("out_of_time", now));
      } else if (state.dueAt - now < rules.leaseMs / 2) {
        await changeRun(ports, tenure, renew(tenure.worker, now, rules));
      }
    }
    if (tenure.run.halt || !isHeldBy(tenure.run, tenure.worker)) ended.abort();
  }

  // A failed look is not a lost lease. If the lease does go, the fences keep this worker harmless.
  const stop = repeat(Math.min(rules.watchMs, rules.leaseMs / 4), () =>
    watch().catch((error: unknown) => {
      ports.log.error("lease_watch_failed", { ...idsOf(tenure.run), ...faultFields(error) });
    }),
  );
  return { signal: ended.signal, stop };
}
