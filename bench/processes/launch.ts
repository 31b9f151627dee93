import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { delimiter, dirname } from "node:path";
import { type Bench, PROFILES } from "../bench.ts";
import { environmentFor } from "../environment.ts";

export interface LaunchOptions {
  /** What it prints once it is ready. */
  ready: RegExp;
  cwd?: string;
  env?: Record<string, string>;
  ipc?: boolean;
  /** The name of its CPU profile, if profiles were asked for. */
  profile?: string;
}

export interface Launched {
  child: ChildProcess;
  pid: number;
  /** The first group of `ready`. */
  said: string;
  /** Rejects, with its last output, when it ends. */
  failure: Promise<never>;
  stop(): Promise<void>;
}

const START_MS = 180_000;
const STOP_MS = 30_000;

const groups = new Set<number>();
process.on("exit", () => {
  for (const pid of groups) signalGroup(pid, "SIGKILL");
});

/** Starts Node in a process group of its own, which does not outlive the benchmark. */
export async function launch(
  bench: Bench,
  args: string[],
  { ready, cwd = bench.scratch, env, ipc, profile }: LaunchOptions,
): Promise<Launched> {
  const flags =
    bench.profile && profile
      ? ["--cpu-prof", `--cpu-prof-dir=${PROFILES}`, `--cpu-prof-name=${profile}.cpuprofile`]
      : [];
  const PATH = dirname(bench.node) + delimiter + process.env.PATH;
  const child = spawn(bench.node, [...flags, ...args], {
    cwd,
    env: { PATH, HOME: bench.scratch, ...environmentFor(bench.providerUrl), ...env },
    stdio: ["ignore", "pipe", "pipe", ipc ? "ipc" : "ignore"],
    detached: true,
  });
  await once(child, "spawn");
  const pid = Number(child.pid);
  groups.add(pid);

  let output = "";
  let onOutput: (() => void) | undefined;
  for (const stream of [child.stdout, child.stderr]) {
    stream?.on("data", (chunk) => {
      output = (output + chunk).slice(-8000);
      onOutput?.();
    });
  }
  const exited = once(child, "exit");
  const failure = exited.then(() => Promise.reject(new Error(`${args[0]} ended:\n${output}`)));
  const started = new Promise<string>((resolve) => {
    onOutput = (): void => {
      const found = ready.exec(output);
      if (found) resolve(found[1] ?? "");
    };
  });
  const said = await killedAfter(START_MS, pid, Promise.race([started, failure]));
  onOutput = undefined;

  async function stop(): Promise<void> {
    signalGroup(pid, "SIGTERM");
    await killedAfter(STOP_MS, pid, exited);
    signalGroup(pid, "SIGKILL");
    groups.delete(pid);
  }
  return { child, pid, said, failure, stop };
}

function killedAfter<T>(ms: number, pid: number, work: Promise<T>): Promise<T> {
  const timer = setTimeout(() => signalGroup(pid, "SIGKILL"), ms);
  return work.finally(() => clearTimeout(timer));
}

function signalGroup(pid: number, signal: NodeJS.Signals): void {
  try {
    process.kill(-pid, signal);
  } catch {
    // It has ended already.
  }
}
