import { SendMessageCommand, SQSClient } from "@aws-sdk/client-sqs";
import { mockClient } from "aws-sdk-client-mock";
import { expect, it } from "vitest";
import { sqsWakeUps } from "./sqs-wake-ups.ts";

it("sends the run's id alone, in its account's group", async () => {
  const client = new SQSClient({
    endpoint: "http://127.0.0.1",
    region: "local",
    credentials: { accessKeyId: "local", secretAccessKey: "local" },
  });
  const sqs = mockClient(client);
  await sqsWakeUps(client, "queue").send({ id: "run_1", accountId: "acct_1", title: "Private" });
  expect(sqs.commandCalls(SendMessageCommand).map(({ args }) => args[0].input)).toEqual([
    { QueueUrl: "queue", MessageBody: '{"run_id":"run_1"}', MessageGroupId: "acct_1" },
  ]);
});
