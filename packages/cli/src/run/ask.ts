import { once } from "node:events";
import { createInterface } from "node:readline";
import type { ToolCall } from "@faregate/client";
import { escapeControls, escapeLine } from "../terminal/escape.ts";

/** Shows the whole call, since a shortened one could hide what is being approved. */
export async function askToApprove(call: ToolCall, signal: AbortSignal): Promise<boolean> {
  const details = escapeControls(JSON.stringify(call.arguments, null, 2));
  process.stderr.write(`${details}\nAllow ${escapeLine(call.name)}? [y/N] `);
  // Left in its line mode, the terminal still turns Ctrl-C into a signal.
  const lines = createInterface({ input: process.stdin, terminal: false });
  try {
    const [answer = ""] = await Promise.race([
      once(lines, "line", { signal }),
      once(lines, "close"),
    ]);
    return /^y(es)?$/i.test(answer.trim());
  } finally {
    lines.close();
  }
}
