import { onTable } from "./database.ts";
import { lambda } from "./lambda.ts";
import { queue, WORKER_MINUTES } from "./queue.ts";
import { workerSecrets } from "./secrets.ts";
import { stage } from "./stage.ts";

export const worker = lambda("Worker", {
  timeout: `${WORKER_MINUTES} minutes`,
  // It mostly waits on a model, and Lambda bills the wait by the megabyte.
  memory: "512 MB",
  link: workerSecrets,
  permissions: [
    onTable("GetItem", "Query", "PutItem", "UpdateItem", "DeleteItem"),
    {
      // Lambda polls the queue with the function's role.
      actions: ["sqs:ReceiveMessage", "sqs:DeleteMessage", "sqs:GetQueueAttributes"],
      resources: [queue.arn],
    },
  ],
});

queue.subscribe(worker.arn, {
  // No window: a lone run starts at once, and batches fill when there is a backlog.
  batch: { size: 10, window: "0 seconds", partialResponses: true },
  // Not reserved concurrency, whose throttled batches count as failed deliveries.
  transform: { eventSourceMapping: { scalingConfig: { maximumConcurrency: stage.maxWorkers } } },
});
