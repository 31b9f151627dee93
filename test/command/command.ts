import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, onTestFinished, vi } from "vitest";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const IN_CHECKOUT = [process.execPath, join(ROOT, "scripts/faregate.mjs")];

export function tempFolder() {
  const folder = mkdtempSync(join(tmpdir(), "faregate test "));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Starts the command with only the settings given: a developer's own keys must not reach it. */
export function launch(args, { env = {}, cwd = ROOT, stdin = "", bin = IN_CHECKOUT } = {}) {
  const child = spawn(bin[0], [...bin.slice(1), ...args], {
    cwd,
    env: { PATH: process.env.PATH, ...env },
  });
  onTestFinished(() => void child.kill("SIGKILL"));
  child.stdin.on("error", () => {}).end(stdin);
  const seen = { stdout: "", stderr: "" };
  let both = "";
  for (const name of ["stdout", "stderr"]) {
    child[name].setEncoding("utf8").on("data", (text) => {
      seen[name] += text;
      both += text;
    });
  }
  const ended = once(child, "close").then(([code]) => ({ code, ...seen }));

  /** Does something, and waits until what is printed from then on matches. */
  async function after(pattern: RegExp, action = () => {}) {
    const from = both.length;
    action();
    const isOver = () => pattern.test(both.slice(from)) || child.exitCode !== null;
    await vi.waitUntil(isOver, 120_000).catch(() => {});
    expect(both.slice(from), `It printed:\n${both.slice(from)}\n`).toMatch(pattern);
  }
  return { child, seen, ended, after };
}

export const faregate = (args, options?) => launch(args, options).ended;

/** A command that serves, on a free port, once it has said hello. */
export async function serve(args, options) {
  const { child, seen, ended, after } = launch(args, {
    ...options,
    env: { PORT: "0", FAREGATE_MODEL: "offline", ...options.env },
  });
  await after(/Poll it at/);
  return {
    url: /listening on (\S+)/.exec(seen.stdout)[1],
    key: /fg_\w+/.exec(seen.stdout)[0],
    seen,
    after,
    stop: () => child.kill("SIGINT") && ended,
  };
}

export const start = (args, options) => serve(["start", ...args], options);
export const dev = (args, options) => serve(["dev", ...args], options);
