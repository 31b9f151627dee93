import { type Command, InvalidArgumentError } from "commander";

/** The options of every command that talks to a stack. */
export function withStackOptions(command: Command): Command {
  return command
    .option("--url <url>", "a deployed stage (default: FAREGATE_URL, or the local stack)")
    .option("--json", "print JSON");
}

export function wholeNumber(least: number): (text: string) => number {
  return (text) => {
    if (/^\d{1,15}$/.test(text) && Number(text) >= least) return Number(text);
    throw new InvalidArgumentError(`Use a whole number, ${least} or more.`);
  };
}

/** Collects a repeated `name=value`. */
export function pairs(text: string, before: Record<string, string> = {}): Record<string, string> {
  const [, name, value] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
  if (name === undefined || value === undefined) throw new InvalidArgumentError("Use name=value.");
  return { ...before, [name]: value };
}
