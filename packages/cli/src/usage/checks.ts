import type { Command } from "commander";
import { readEnv } from "../local/settings.ts";
import { withStackOptions } from "./options.ts";

export function addCheckCommands(program: Command): void {
  withStackOptions(program.command("audit"))
    .description("check every wallet against its ledger")
    .action(async (options) => {
      const { audit } = await import("../commands/audit.ts");
      process.exitCode = await audit(readEnv(), options);
    });

  program
    .command("check")
    .description("check that the config and its agents would work on Lambda, with no AWS account")
    .option("--stage <name>", "the stage whose options in sst.config.ts to use", "dev")
    .option("--config <file>", "the config to check (default: the stack's)")
    .action(async (options) => {
      const { check } = await import("../commands/check.ts");
      // The config may have left a timer or a socket open.
      process.exit(await check(readEnv(), options));
    });

  program
    .command("doctor")
    .description("check each configured model provider")
    .option("--live", "also make small, paid calls: one on each provider, and one for each agent")
    .option("--config <file>", "the config whose agents to try")
    .action(async (options) => {
      const { doctor } = await import("../commands/doctor.ts");
      process.exitCode = await doctor(readEnv(), options);
    });

  program
    .command("smoke")
    .description("check a stage from outside, with one real run")
    .argument("[url]", "the stage (default: FAREGATE_URL, or the local stack)")
    .option("--agent <name>", "the agent to run (default: assistant, or else one with an example)")
    .option("--origin <origin>", "also check that pages on this origin may call it")
    .action(async (url: string | undefined, options) => {
      const { smoke } = await import("../commands/smoke.ts");
      process.exitCode = await smoke(readEnv(), url, options);
    });
}
