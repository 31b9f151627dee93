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
    .command("init")
    .description("write a project with one agent, ready to run, test and deploy")
    .argument("[dir]", "its folder", ".")
    .option("--no-install", "do not run npm install")
    .action(async (dir: string, options) => {
      const { init } = await import("../commands/init.ts");
      await init(dir, options);
    });

  program
    .command("dev")
    .description("serve as start does, and reload on an edit")
    .option("--config <file>", "the config to serve (default: faregate.config.ts)")
    .option("--watch <path...>", "files or folders to watch besides this one")
    .addHelpText("after", SETTINGS)
    .action(async (options) => {
      // Each server reads `.env` for itself, so that an edit to it takes effect.
      const { dev } = await import("../commands/dev.ts");
      process.exit(await dev(options));
    });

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
