import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import type { StdioEndpoint } from "../../../engine/mcp/port.ts";
import { ServerFault } from "./failure.ts";

export interface ServerProcess {
  started: Promise<void>;
  /** Resolves when the process has gone and its output has been read. */
  ended: Promise<void>;
  write(text: string): void;
  /** Closes its input, then sends SIGTERM, then SIGKILL. Safe to call twice. */
  stop(): Promise<void>;
}

const GRACE_MS = 1_000;
const HAS_GROUPS = process.platform !== "win32";
const running = new Set<ChildProcess>();

/** The server leads a process group, so that whatever it starts ends with it. */
export function startProcess(
  { command, args, env, cwd }: StdioEndpoint,
  stderr: "inherit" | "ignore",
  onOutput: (chunk: Buffer) => void,
): ServerProcess {
  const child = spawn(command, args, {
    env,
    cwd,
    stdio: ["pipe", "pipe", stderr],
    detached: HAS_GROUPS,
    windowsHide: true,
  });
  const started = once(child, "spawn").then(
    () => {},
    (error: NodeJS.ErrnoException) => {
      throw new ServerFault(`could not be started (${error.code})`);
    },
  );
  const timers: NodeJS.Timeout[] = [];
  let isStopping = false;

  // The pipes are missing when the system has run out of file descriptors.
  child.stdout?.on("data", onOutput);
  child.stdout?.on("end", () => void stop());
  // A broken pipe: the server can hear nothing more.
  child.stdin?.on("error", () => void stop());
  child.on("exit", () => {
    signalGroup(child, "SIGKILL");
    forget(child);
    // A process that left the group could hold the pipe open for ever.
    timers.push(setTimeout(() => child.stdout?.destroy(), GRACE_MS));
  });
  const ended = new Promise<void>((resolve) => {
    if (child.pid === undefined) resolve();
    else child.on("close", () => resolve());
  });
  if (child.pid !== undefined) remember(child);
  void ended.then(() => timers.forEach(clearTimeout));

  function stop(): Promise<void> {
    if (!isStopping && running.has(child)) {
      child.stdin?.end();
      timers.push(
        setTimeout(() => signalGroup(child, "SIGTERM"), GRACE_MS),
        setTimeout(() => signalGroup(child, "SIGKILL"), 2 * GRACE_MS),
      );
    }
    isStopping = true;
    return ended;
  }

  return { started, ended, write: (text) => void child.stdin?.write(text), stop };
}

function signalGroup(child: ChildProcess, signal: NodeJS.Signals): void {
  // Once the process has been reaped, its id may be given to another.
  if (child.pid === undefined || !running.has(child)) return;
  try {
    process.kill(HAS_GROUPS ? -child.pid : child.pid, signal);
  } catch {
    // The group is already empty.
  }
}

/** A group of its own does not end with ours, so an exit with no shutdown must end it. */
function remember(child: ChildProcess): void {
  if (running.size === 0) process.on("exit", killAll);
  running.add(child);
}

function forget(child: ChildProcess): void {
  running.delete(child);
  if (running.size === 0) process.off("exit", killAll);
}

function killAll(): void {
  for (const child of running) signalGroup(child, "SIGKILL");
}
