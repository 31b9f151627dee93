import type { Cost } from "../counting/metered.ts";
import { DEPLOYED } from "./deployed.ts";
import { ASSUMED, PRICES } from "./prices.ts";
import type { SlowRun } from "./slow-run.ts";

/** Dollars, by item. */
export type Bill = Record<string, number>;

const GB = 2 ** 30;
const MONTH_MINUTES = 730 * 60;

/** With a worker to itself, which is the dearest case. */
export function billForRun({ cost, requests, apiMs, workerMs }: SlowRun): Bill {
  const invocations = requests + cost.wakeUps;
  return {
    "Worker's time": lambdaTime(DEPLOYED.workerMb, workerMs),
    "API's time": lambdaTime(DEPLOYED.apiMb, apiMs),
    "Lambda requests": invocations * PRICES.lambdaRequest,
    "Gateway requests": requests * PRICES.restRequest,
    "Table writes": cost.writeUnits * PRICES.writeUnit,
    "Index writes": cost.indexUnits * PRICES.writeUnit,
    "Table reads": cost.readUnits * PRICES.readUnit,
    "Queue: send, receive, delete": 3 * cost.wakeUps * PRICES.queueRequest,
    Logs: ((invocations * ASSUMED.logBytesPerInvocation) / GB) * PRICES.logGb,
    "Storage, for a month": (cost.bytesKept / GB) * PRICES.tableGbMonth,
  };
}

export function billForIdleMonth(sweep: Cost): Bill {
  const sweeps = MONTH_MINUTES / DEPLOYED.sweepMinutes;
  return {
    Alarms: DEPLOYED.alarms * PRICES.alarmMonth,
    "Empty receives": MONTH_MINUTES * ASSUMED.emptyReceivesPerMinute * PRICES.queueRequest,
    "Sweeper's time": sweeps * lambdaTime(DEPLOYED.sweeperMb, ASSUMED.sweepMs),
    "Sweeper's requests": sweeps * PRICES.lambdaRequest,
    "Sweeper's reads": sweeps * sweep.readUnits * PRICES.readUnit,
    Logs: ((sweeps * ASSUMED.logBytesPerSweep) / GB) * PRICES.logGb,
  };
}

function lambdaTime(megabytes: number, ms: number): number {
  return (megabytes / 1024) * (ms / 1000) * PRICES.lambdaGbSecond;
}
