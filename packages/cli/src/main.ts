import { messageOf } from "@faregate/core/engine/errors";
import { Command } from "commander";
import { readEnv } from "./local/settings.ts";

// Node 20 is supported here, and the SDK's notice about it would be a newcomer's first line.
process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= "true";

/** For a command that could not do its work. 1 is for one that did, and found something wrong. */
const FAILED = 2;

const program = new Command("faregate")
  .description("Sell AI agents as an API from your own AWS account.")
  .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : FAILED));

// Each command is loaded when it is used, so that `--help` loads no SDK.
program
  .command("start")
  .description("run the whole stack on 127.0.0.1, with its data on disk")
  .option("--config <file>", "the config to serve (default: faregate.config.ts)")
  .action(async (options) => {
    const { start } = await import("./commands/start.ts");
    process.exit(await start(readEnv(), options));
  });

program
  .command("audit")
  .description("check every account's wallet against its ledger; exit 1 on drift")
  .option("--url <url>", "a deployed stage (default: the local stack)")
  .option("--json", "print every account's figures")
  .action(async (options) => {
    const { audit } = await import("./commands/audit.ts");
    process.exitCode = await audit(readEnv(), options);
  });

program
  .command("doctor")
  .description("check each configured model provider; exit 1 if one fails")
  .option("--live", "also make one small, paid tool call on each")
  .action(async (options) => {
    const { doctor } = await import("./commands/doctor.ts");
    process.exitCode = await doctor(readEnv(), options);
  });

program
  .command("smoke <url>")
  .description("check a stage from outside, with one real run; exit 1 if a check fails")
  .option("--agent <name>", "an agent that takes a prompt (default: assistant)")
  .option("--origin <origin>", "also check that pages on this origin may call it")
  .action(async (url: string, options) => {
    const { smoke } = await import("./commands/smoke.ts");
    process.exitCode = await smoke(readEnv(), url, options);
  });

program
  .command("new-agent <name>")
  .description("write a working agent folder, with its test")
  .action(async (name: string) => {
    const { newAgent } = await import("./commands/new-agent.ts");
    await newAgent(name, { root: process.cwd() });
  });

await program.parseAsync().catch((error: unknown) => {
  console.error(`faregate: ${messageOf(error)}`);
  process.exit(FAILED);
});
