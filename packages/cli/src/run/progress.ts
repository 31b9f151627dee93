import { applyDelta, type Item, type RunStreamEvent } from "@faregate/client";
import { escapeLine } from "../terminal/escape.ts";

export interface Progress {
  /** Prints a permanent line, which the live text does not overwrite. */
  say(line: string): void;
  show(event: RunStreamEvent): void;
  /** Leaves the last line empty, for a question or the result, until `resume`. */
  pause(): void;
  resume(): void;
}

const ERASE_LINE = "\r\x1b[2K";
/** Turns off the terminal's line wrapping for this line, since a wrapped line cannot be erased. */
const unwrapped = (line: string): string => `\x1b[?7l${line}\x1b[?7h`;

/** A line for each step. A terminal also gets the end of the text as it is written. */
export function progressOn(output: NodeJS.WriteStream | undefined): Progress {
  const isLive = output?.isTTY === true && process.env.TERM !== "dumb";
  let text = "";
  let paused = false;
  let held: string[] = [];
  const draw = (line: string): void => {
    if (isLive && !paused) output.write(ERASE_LINE + unwrapped(line));
  };
  const say = (line: string): void => {
    draw("");
    if (paused) held.push(line);
    else output?.write(`${escapeLine(line)}\n`);
  };
  return {
    say,
    show({ event, data }): void {
      if (event === "delta") text = applyDelta(text, data);
      if (event === "item") {
        text = "";
        const step = stepOf(data);
        if (step) say(`  ${step}`);
      }
      if (event === "status" && data.waiting) {
        const at = new Date(data.waiting.until).toLocaleTimeString();
        say(`  The model is busy. The run waits, and tries again at ${at}.`);
      }
      const room = (output?.columns || 80) - 6;
      const tail = [...escapeLine(text.slice(-400))].slice(-room).join("");
      draw(event === "done" ? "" : `  … ${tail || (event === "status" ? data.status : "")}`);
    },
    pause(): void {
      draw("");
      paused = true;
    },
    resume(): void {
      paused = false;
      for (const line of held) say(line);
      held = [];
    },
  };
}

function stepOf(item: Item): string | undefined {
  switch (item.type) {
    case "tool_call":
      return `→ ${item.name} ${shortened(JSON.stringify(item.arguments) ?? "")}`;
    case "tool_result":
      return `${item.is_error ? "✗" : "✓"} ${item.name} (${item.duration_ms} ms)`;
    case "handoff":
      return `→ handed to ${item.to}`;
    case "guardrail":
      return `${item.passed ? "✓" : "✗"} guardrail ${item.name}`;
    default:
      return undefined;
  }
}

function shortened(text: string): string {
  return text.length > 80 ? `${text.slice(0, 79)}…` : text;
}
