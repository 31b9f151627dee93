import { DynamoDBClient } from "@aws-sdk/client-dynamodb";
import { openTable } from "@faregate/core/adapters/secondary/dynamodb/table/sdk-table";
import { sesMailer } from "@faregate/core/adapters/secondary/ses/ses-mailer";
import { stripePayments } from "@faregate/core/adapters/secondary/stripe/stripe-payments";
import { dynamoRepositories } from "@faregate/core/app/repositories";
import { type ConfigInput, defineConfig } from "@faregate/core/domain/config";
import type { Ports } from "@faregate/core/ports/ports";
import type { WakeUpQueue } from "@faregate/core/ports/wake-up-queue";
import type { Log } from "@faregate/core/shared/log";
import { type Links, readSecrets } from "./links.ts";

/** By default the SDK waits for ever, and a socket can die while its Lambda is frozen. */
const requestHandler = {
  connectionTimeout: 3000,
  requestTimeout: 5000,
  throwOnRequestTimeout: true,
};

/** The ports that all three functions have. */
export function awsPorts(input: ConfigInput, links: Links, log: Log): Ports {
  const config = defineConfig(input);
  const secrets = readSecrets();
  const dynamo = new DynamoDBClient({ requestHandler });
  return {
    ...dynamoRepositories(openTable(dynamo, links.Table.name)),
    config,
    defaultModel: links.Model.id,
    wakeUps: lazyQueue(links.WakeUps.url),
    payments: stripePayments(secrets, config),
    mailer: sesMailer(secrets, { requestHandler }),
    log,
    now: Date.now,
  };
}

/** A poll sends no wake-up, and nor does a worker that finishes its run, so SQS loads on first use. */
function lazyQueue(url: string): WakeUpQueue {
  let queue: WakeUpQueue | undefined;
  return {
    async send(run, delayMs): Promise<void> {
      const { openQueue } = await import("./queue.ts");
      queue ??= openQueue(url, { requestHandler });
      await queue.send(run, delayMs);
    },
  };
}
