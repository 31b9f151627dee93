import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { ReadBuffer, serializeMessage, type Transport } from "@modelcontextprotocol/client";
import type { StdioEndpoint } from "../../../engine/mcp/port.ts";
import { McpServerError } from "./errors.ts";

const MAX_MESSAGE_BYTES = 10 * 1024 * 1024;
const GRACE_MS = 1_000;
const HAS_GROUPS = process.platform !== "win32";
const running = new Set<ChildProcess>();

/**
 * Starts a server in its own process group, so that whatever it starts ends with it.
 *
 * The SDK's stdio transport is not used because it adds variables from `process.env`, signals only
 * the direct child (`npx`, not the server), and returns from `close` before the process has exited.
 */
export function stdioTransport(endpoint: StdioEndpoint, stderr: "inherit" | "ignore"): Transport {
  const buffer = new ReadBuffer({ maxBufferSize: MAX_MESSAGE_BYTES });
  const timers: NodeJS.Timeout[] = [];
  let server: ChildProcess | undefined;
  /** Resolves when the process has exited and its output has been read. */
  let ended: Promise<void> | undefined;
  let isStopping = false;
  let isClosed = false;

  async function start(): Promise<void> {
    if (isClosed) throw new Error("Closed before it started.");
    const child = spawn(endpoint.command, endpoint.args, {
      env: endpoint.env,
      cwd: endpoint.cwd,
      stdio: ["pipe", "pipe", stderr],
      detached: HAS_GROUPS,
      windowsHide: true,
    });
    server = child;
    // The pipes are missing when the system has run out of file descriptors.
    child.stdout?.on("data", receive).on("end", stop);
    // After a broken pipe, the server can receive no more requests.
    child.stdin?.on("error", stop);
    child.on("exit", () => {
      signalGroup(child, "SIGKILL");
      untrack(child);
      // A process that left the group could hold the pipe open for ever.
      timers.push(setTimeout(() => child.stdout?.destroy(), GRACE_MS));
    });
    ended = new Promise<void>((resolve) => {
      if (child.pid === undefined) resolve();
      else child.on("close", () => resolve());
    });
    if (child.pid !== undefined) track(child);
    void ended.then(() => timers.forEach(clearTimeout));
    void ended.then(markClosed);
    await once(child, "spawn").catch((error: NodeJS.ErrnoException) => {
      throw new McpServerError(`could not be started (${error.code})`);
    });
  }

  function receive(chunk: Buffer): void {
    if (isClosed) return;
    try {
      buffer.append(chunk);
    } catch {
      // The message is too large. We cannot tell which request it answers, so all of them fail.
      void close();
      return;
    }
    for (;;) {
      try {
        const message = buffer.readMessage();
        if (message === null) return;
        transport.onmessage?.(message);
      } catch {
        // Servers log JSON to stdout by mistake. The buffer has already dropped the line.
      }
    }
  }

  /** Closes the server's input, then sends SIGTERM, then SIGKILL. Safe to call twice. */
  function stop(): void {
    const child = server;
    if (isStopping || !child || !running.has(child)) return;
    isStopping = true;
    child.stdin?.end();
    timers.push(
      setTimeout(() => signalGroup(child, "SIGTERM"), GRACE_MS),
      setTimeout(() => signalGroup(child, "SIGKILL"), 2 * GRACE_MS),
    );
  }

  function markClosed(): void {
    if (isClosed) return;
    isClosed = true;
    transport.onclose?.();
  }

  async function close(): Promise<void> {
    markClosed();
    stop();
    await ended;
  }

  const transport: Transport = {
    start,
    send: async (message) => void server?.stdin?.write(serializeMessage(message)),
    close,
  };
  return transport;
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

/** A separate process group outlives this process, so it is killed if we exit without a shutdown. */
function track(child: ChildProcess): void {
  if (running.size === 0) process.on("exit", killAll);
  running.add(child);
}

function untrack(child: ChildProcess): void {
  running.delete(child);
  if (running.size === 0) process.off("exit", killAll);
}

function killAll(): void {
  for (const child of running) signalGroup(child, "SIGKILL");
}
