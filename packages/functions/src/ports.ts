import { DynamoDBClient } from "@aws-sdk/client-dynamodb";
import { SQSClient } from "@aws-sdk/client-sqs";
import { dynamoStores } from "@faregate/core/app/stores";
import type { Log } from "@faregate/core/log";
import type { Ports } from "@faregate/core/ports";
import { sqsWakeUps } from "@faregate/core/runs/adapters/secondary/sqs-wake-ups";
import { openTable } from "@faregate/core/table/sdk-table";
import config from "../../../faregate.config.ts";
import type { Links } from "./links.ts";

/** By default the SDK waits for ever, and a socket can die while its Lambda is frozen. */
const requestHandler = {
  connectionTimeout: 3000,
  requestTimeout: 5000,
  throwOnRequestTimeout: true,
};

/** The ports that all three functions have. */
export function awsPorts(links: Links, log: Log): Ports {
  const dynamo = new DynamoDBClient({ requestHandler });
  // Otherwise the queue's URL overrides an endpoint that the environment sets.
  const sqs = new SQSClient({ requestHandler, useQueueUrlAsEndpoint: false });
  return {
    ...dynamoStores(openTable(dynamo, links.Table.name)),
    config,
    defaultModel: links.Model.id,
    wakeUps: sqsWakeUps(sqs, links.WakeUps.url),
    log,
    now: Date.now,
  };
}
