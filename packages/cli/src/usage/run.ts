import { type Command, Option } from "commander";
import { readEnv } from "../local/settings.ts";
import { pairs, wholeNumber, withStackOptions } from "./options.ts";

const EXAMPLES = `
The result goes to standard output, and progress to standard error. Ctrl-C cancels the run.

Examples:
  faregate run assistant "Plan a two-day offsite"
  faregate run intake '{"prompt": "We need a booking site"}' --json
  faregate run report "March was a short month" --file metrics.csv
  cat inquiry.txt | faregate run intake
  git diff | faregate run assistant "Review this" --file -`;

export function addRunCommand(program: Command): void {
  const types = ["json", "csv", "text"];
  const command = program
    .command("run")
    .description("run an agent, and print its answer")
    .argument("<agent>", "an agent's name, or a stored agent's id")
    .argument("[input...]", "a prompt or JSON (default: standard input)")
    .option("-f, --file <path>", "read the input from a file, or - for standard input")
    .addOption(new Option("--type <type>", "what the input is (default: guessed)").choices(types))
    .option("--charset <name>", "a file's encoding, where its bytes do not show it")
    .option("--option <name=value>", "a setting beside CSV input, such as decimal=comma", pairs)
    .option("--session <id>", "run it as a turn of this session")
    .option("--max-credits <n>", "a hard ceiling on the charge", wholeNumber(1))
    .option("--idempotency-key <key>", "the same key and input give the same run, charged once")
    .option("-y, --yes", "approve every tool call that asks")
    .option("-q, --quiet", "show no progress");
  withStackOptions(command)
    .addHelpText("after", EXAMPLES)
    .action(async (agent: string, words: string[], options) => {
      const { run } = await import("../commands/run.ts");
      process.exitCode = await run(readEnv(), agent, words, options);
    });
}
