import { SQSClient, type SQSClientConfig } from "@aws-sdk/client-sqs";
import { sqsWakeUps } from "@faregate/core/adapters/secondary/sqs/sqs-wake-ups";
import type { WakeUpQueue } from "@faregate/core/ports/wake-up-queue";

export function openQueue(url: string, config: SQSClientConfig): WakeUpQueue {
  // Otherwise the queue's URL overrides an endpoint that the environment sets.
  return sqsWakeUps(new SQSClient({ ...config, useQueueUrlAsEndpoint: false }), url);
}
