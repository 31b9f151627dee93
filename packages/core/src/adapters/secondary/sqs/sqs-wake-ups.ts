import { SendMessageCommand, type SQSClient } from "@aws-sdk/client-sqs";
import type { WakeUpQueue } from "../../../ports/wake-up-queue.ts";

export function sqsWakeUps(client: SQSClient, QueueUrl: string): WakeUpQueue {
  return {
    async send({ id, accountId }, delayMs = 0): Promise<void> {
      // On a standard queue, a group gives fairness between accounts and no ordering.
      const message = { MessageBody: JSON.stringify({ run_id: id }), MessageGroupId: accountId };
      // SQS delays by 15 minutes at most. The sweeper wakes a run that is parked for longer.
      const delay = delayMs > 0 && { DelaySeconds: Math.min(Math.ceil(delayMs / 1000), 900) };
      await client.send(new SendMessageCommand({ QueueUrl, ...message, ...delay }));
    },
  };
}
