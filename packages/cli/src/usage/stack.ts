import type { Command } from "commander";
import { readEnv } from "../local/settings.ts";

const SETTINGS = `
Settings, from the environment or .env:
  PORT                4700 unless set
  FAREGATE_DATA_DIR   .faregate unless set
  FAREGATE_MODEL      such as anthropic:<id> or openai:<id>
  ANTHROPIC_API_KEY, OPENAI_API_KEY
                      with neither, runs use offline, which is not a language model`;

export function addStackCommands(program: Command): void {
  program
    .command("start")
    .description("serve the API and the console on 127.0.0.1")
    .option("--config <file>", "the config to serve (default: faregate.config.ts)")
    .addHelpText("after", SETTINGS)
    .action(async (options) => {
      const { start } = await import("../commands/start.ts");
      process.exit(await start(readEnv(), options));
    });

  program
    .command("new-agent")
    .description("write a working agent, and add it to the stack")
    .argument("<name>", "its route, such as meeting-notes")
    .action(async (name: string) => {
      const { newAgent } = await import("../commands/new-agent.ts");
      await newAgent(name, { root: process.cwd() });
    });
}
