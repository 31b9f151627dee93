import { onTable, queryIndexes } from "./database.ts";
import type { Lambda } from "./lambda.ts";

export function createSweeper(lambda: Lambda, table: sst.aws.Dynamo): sst.aws.Function {
  const sweeper = lambda("Sweeper", {
    timeout: "60 seconds",
    memory: "512 MB",
    // The next sweep is the retry.
    retries: 0,
    permissions: [
      onTable(table, "GetItem", "Query", "PutItem", "UpdateItem", "DeleteItem"),
      queryIndexes(table, "due"),
    ],
  });

  new sst.aws.CronV2("Sweep", { schedule: "rate(1 minute)", function: sweeper.arn });
  return sweeper;
}
