import { SendMessageCommand, type SQSClient } from "@aws-sdk/client-sqs";
import type { WakeUpQueue } from "../../../ports/wake-up-queue.ts";

export function sqsWakeUps(client: SQSClient, QueueUrl: string): WakeUpQueue {
  return {
    async send({ id, accountId }): Promise<void> {
      // On a standard queue, a group gives fairness between accounts and no ordering.
      const message = { MessageBody: JSON.stringify({ run_id: id }), MessageGroupId: accountId };
      await client.send(new SendMessageCommand({ QueueUrl, ...message }));
    },
  };
}
