import { idsOf, isHeldBy } from "../../domain/run/run.ts";
import { halt, renew } from "../../domain/run/transitions.ts";
import type { Ports } from "../../ports/ports.ts";
import { errorFields } from "../../shared/log.ts";
import { repeat } from "../../shared/repeat.ts";
import { changeRun, type Lease, type LeasePorts } from "../runs/lease.ts";

export type HeartbeatPorts = Pick<Ports, "log"> & LeasePorts;

interface Heartbeat {
  /** Aborts when the run is halted or the lease is lost. */
  signal: AbortSignal;
  stop(): Promise<void>;
}

/** Watches the run for a cancel, renews its lease, and holds it to the limit on working time. */
export function keepLease(ports: HeartbeatPorts, lease: Lease): Heartbeat {
  const rules = ports.config.runs;
  const ended = new AbortController();

  async function watch(): Promise<void> {
    lease.run = (await ports.runs.get(lease.run.id)) ?? lease.run;
    const { state, workedMs } = lease.run;
    const now = ports.now();
    if (state.phase === "working" && state.worker === lease.worker) {
      if (workedMs + now - state.since >= rules.maxWorkMs) {
        await changeRun(ports, lease, halt("out_of_time", now));
      } else if (state.dueAt - now < rules.leaseMs / 2) {
        await changeRun(ports, lease, renew(lease.worker, now, rules));
      }
    }
    if (lease.run.halt || !isHeldBy(lease.run, lease.worker)) ended.abort();
  }

  // A failed read is not a lost lease. If the lease does run out, this worker's writes are refused.
  const stop = repeat(Math.min(rules.watchMs, rules.leaseMs / 4), () =>
    watch().catch((error: unknown) => {
      ports.log.error("lease_watch_failed", { ...idsOf(lease.run), ...errorFields(error) });
    }),
  );
  return { signal: ended.signal, stop };
}
