import { SQSClient, type SQSClientConfig } from "@aws-sdk/client-sqs";
import { sqsWakeUps } from "@faregate/core/runs/adapters/secondary/sqs-wake-ups";
import type { WakeUps } from "@faregate/core/runs/ports";

export function openQueue(url: string, config: SQSClientConfig): WakeUps {
  // Otherwise the queue's URL overrides an endpoint that the environment sets.
  return sqsWakeUps(new SQSClient({ ...config, useQueueUrlAsEndpoint: false }), url);
}
