// `faregate/sst`. Whatever is exported here must keep working in every later release.
import { type StackOptions, stageOf } from "@faregate/functions/stack-options";
import { createAlarms } from "./alarms.ts";
import { createApi } from "./api.ts";
import { buildFunctions } from "./build.ts";
import { createConsole, findConsole } from "./console.ts";
import { createTable } from "./database.ts";
import { createGateway } from "./gateway.ts";
import { lambdaFactory } from "./lambda.ts";
import { createQueues } from "./queue.ts";
import { orRefusal } from "./refusal.ts";
import { readSecrets } from "./secret-checks.ts";
import { createSweeper } from "./sweeper.ts";
import { warnOfRisks } from "./warnings.ts";
import { createWorker } from "./worker.ts";

export type { StackOptions, StageOptions } from "@faregate/functions/stack-options";

/** What `sst deploy` prints. */
export interface StackOutputs {
  /** The API's base URL. */
  api: $util.Output<string>;
  /** The console's URL, if there is a console. */
  console?: $util.Output<string>;
  /** The table's name. */
  table: $util.Output<string>;
  /** The URL of the dead-letter queue. */
  deadLetters: $util.Output<string>;
  /** The ARN of the SNS topic that gets every alarm. */
  alarms: $util.Output<string>;
}

/**
 * Declares the whole stack for the project's config. Call it once, in `run` of `sst.config.ts`.
 * It first checks the secrets, and builds and loads the functions. On a fault it throws before it
 * has declared any resource.
 *
 * @example
 * async run() {
 *   const { faregate } = await import("faregate/sst");
 *   return faregate({ stages: { production: { domain: "api.example.com" } } });
 * }
 */
export async function faregate(options: StackOptions = {}): Promise<StackOutputs> {
  const stage = orRefusal(() => stageOf(options, $app.stage));
  const secrets = readSecrets(stage);
  const built = await buildFunctions(stage, secrets);
  const consoleFolder = await findConsole(stage);
  await warnOfRisks(stage, secrets, built.warnings);

  // Stages are upgraded in place, so no resource's name or parent may ever change.
  const table = createTable(stage);
  const queues = createQueues();
  const { gateway, url } = createGateway(stage);
  const site = consoleFolder ? createConsole(stage, consoleFolder, url) : undefined;
  const lambda = lambdaFactory({ stage, secrets, table, queues, folder: built.folder });
  const functions = {
    Api: createApi(lambda, { stage, table, gateway, site }),
    Worker: createWorker(lambda, {
      stage,
      table,
      queues,
      secrets,
      bedrockModels: built.bedrockModels,
    }),
    Sweeper: createSweeper(lambda, table),
  };
  const topic = createAlarms({ stage, table, gateway, queues, functions });
  return {
    api: url,
    ...(site && { console: site.url }),
    table: table.name,
    deadLetters: queues.deadLetters.url,
    alarms: topic.arn,
  };
}
