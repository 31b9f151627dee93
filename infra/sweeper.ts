import { onTable, queryIndexes } from "./database.ts";
import { lambda } from "./lambda.ts";

export const sweeper = lambda("Sweeper", {
  timeout: "60 seconds",
  memory: "512 MB",
  // The next sweep is the retry.
  retries: 0,
  permissions: [
    onTable("GetItem", "Query", "PutItem", "UpdateItem", "DeleteItem"),
    queryIndexes("due"),
  ],
});

new sst.aws.CronV2("Sweep", { schedule: "rate(1 minute)", function: sweeper.arn });
