import { ApiError, ConnectionError } from "@faregate/client";
import { messageOf } from "@faregate/core/shared/errors";
import { Command } from "commander";
import { EXIT } from "./exit-codes.ts";
import { ownPackage } from "./package-root.ts";
import { escapeControls } from "./terminal/escape.ts";
import { addCheckCommands } from "./usage/checks.ts";
import { addCustomerCommands } from "./usage/customers.ts";
import { addRunCommand } from "./usage/run.ts";
import { addStackCommands } from "./usage/stack.ts";

// Node 20 is supported here, and the SDK's notice about it would be a newcomer's first line.
process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= "true";

// A reader such as `head` may leave early.
for (const output of [process.stdout, process.stderr]) {
  output.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code !== "EPIPE") throw error;
  });
}

const AFTER = `
With no --url, commands work on the local stack and need no key. With one, set
FAREGATE_API_KEY, or FAREGATE_ADMIN_KEY for the operator's commands.

Exit codes:
  0    done
  1    the run failed or was cancelled, or a check found a fault
  2    the command could not do its work
  3    the run waits for approval
  4    the account has too few credits
  130  interrupted`;

const program = new Command("faregate")
  .description("Sell AI agents as an API from your own AWS account.")
  .version(ownPackage().version, "-v, --version", "print the version")
  .showHelpAfterError("Add --help to see how it is used.")
  .addHelpText("after", AFTER)
  .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? EXIT.ok : EXIT.failed));

// A command that needs an SDK is loaded when it is used, so that `--help` loads none.
addStackCommands(program);
addRunCommand(program);
addCustomerCommands(program);
addCheckCommands(program);

await program.parseAsync().catch((error: unknown) => {
  console.error(`faregate: ${escapeControls(messageOf(error))}`);
  if (error instanceof ApiError && error.upgradeUrl)
    console.error(escapeControls(error.upgradeUrl));
  if (error instanceof ConnectionError && error.idempotencyKey) {
    const key = error.idempotencyKey;
    console.error(`It may have arrived. To try again safely, add --idempotency-key ${key}`);
  }
  const isBroke = error instanceof ApiError && error.type === "billing_error";
  process.exit(isBroke ? EXIT.noCredits : EXIT.failed);
});
