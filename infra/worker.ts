import type { Stage } from "@faregate/functions/stack-options";
import { invokeBedrock } from "./bedrock.ts";
import { onTable, type Permission } from "./database.ts";
import type { Lambda } from "./lambda.ts";
import { type Queues, WORKER_MINUTES } from "./queue.ts";
import type { Secrets } from "./secret-checks.ts";

interface Parts {
  stage: Stage;
  table: sst.aws.Dynamo;
  queues: Queues;
  bedrockModels: string[];
  secrets: Secrets;
}

export function createWorker(lambda: Lambda, parts: Parts): sst.aws.Function {
  const { stage, table, queues, bedrockModels, secrets } = parts;
  const { queue } = queues;
  const worker = lambda("Worker", {
    timeout: `${WORKER_MINUTES} minutes`,
    // It mostly waits on a model, and Lambda bills the wait by the megabyte.
    memory: `${stage.workerMemory} MB`,
    // Turns Bedrock on for an agent that names it, whatever the default model is.
    environment: bedrockModels.length > 0 ? { BEDROCK_REGION: aws.getRegionOutput().region } : {},
    permissions: [
      onTable(table, "GetItem", "Query", "PutItem", "UpdateItem", "DeleteItem"),
      {
        // Lambda polls the queue with the function's role.
        actions: ["sqs:ReceiveMessage", "sqs:DeleteMessage", "sqs:GetQueueAttributes"],
        resources: [queue.arn],
      },
      ...invokeBedrock(bedrockModels, secrets.models.providers.bedrock),
      ...(stage.workerPermissions as Permission[]),
    ],
  });

  // A worker wakes the next one through the queue: to hand a run over, to resume a parked one, and for
  // each try of a webhook. Lambda would take about 16 of those in a row for a loop, and drop the message.
  // Each is bounded in the config, by `runs.maxWorkMs`, `retry.maxWaitMs` and `webhookRetryMs`.
  new aws.lambda.FunctionRecursionConfig("WorkerRecursion", {
    functionName: worker.name,
    recursiveLoop: "Allow",
  });

  queue.subscribe(worker.arn, {
    // No window: a lone run starts at once, and batches fill when there is a backlog.
    batch: { size: 10, window: "0 seconds", partialResponses: true },
    // Not reserved concurrency, whose throttled batches count as failed deliveries.
    transform: { eventSourceMapping: { scalingConfig: { maximumConcurrency: stage.maxWorkers } } },
  });
  return worker;
}
