// What a process and its descendants have used, from Linux's /proc.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { sum } from "../statistics.ts";

/** /proc counts in hundredths of a second on every architecture that Node runs on. */
const TICK_MS = 10;

export interface Usage {
  cpuMs: number;
  /** Of the first process alone, and so without a build that it waited for. */
  ownCpuMs: number;
  rssMb: number;
  peakMb: number;
  /** Resident memory without mapped files, such as the database's, which the kernel can drop. */
  anonymousMb: number;
}

export function usageOf(pid: number): Usage {
  if (!existsSync("/proc/self/stat")) throw new Error("This section needs Linux.");
  const tree = treeOf(pid);
  const ticks = tree.flatMap((member) => {
    const stat = readFileSync(`/proc/${member}/stat`, "utf8");
    // User and system time: its own, and that of children that have ended.
    return stat.slice(stat.lastIndexOf(")")).split(" ").slice(12, 16).map(Number);
  });
  const statuses = tree.map((member) => readFileSync(`/proc/${member}/status`, "utf8"));
  const megabytes = (field: string): number =>
    statuses
      .map((status) => Number(new RegExp(`${field}:\\s+(\\d+)`).exec(status)?.[1] ?? 0))
      .reduce((total, kilobytes) => total + kilobytes / 1024, 0);
  return {
    cpuMs: sum(ticks) * TICK_MS,
    ownCpuMs: sum(ticks.slice(0, 2)) * TICK_MS,
    rssMb: megabytes("VmRSS"),
    peakMb: megabytes("VmHWM"),
    anonymousMb: megabytes("RssAnon"),
  };
}

function treeOf(pid: number): number[] {
  const children = readdirSync(`/proc/${pid}/task`).flatMap(
    (task) => readFileSync(`/proc/${pid}/task/${task}/children`, "utf8").match(/\d+/g) ?? [],
  );
  return [pid, ...children.map(Number).flatMap(treeOf)];
}
