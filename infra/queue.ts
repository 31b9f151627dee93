export const WORKER_MINUTES = 15;

export interface Queues {
  queue: sst.aws.Queue;
  deadLetters: sst.aws.Queue;
  wakeUps: sst.Linkable<{ url: $util.Output<string> }>;
}

export function createQueues(): Queues {
  const deadLetters = new sst.aws.Queue("DeadLetters", {
    transform: { queue: { messageRetentionSeconds: 14 * 24 * 60 * 60 } },
  });

  // Standard, not FIFO: there, a message's group (its account) gives fairness and no ordering.
  const queue = new sst.aws.Queue("Runs", {
    // Six times the worker's timeout, as AWS advises. No run waits for it: the sweeper wakes it again.
    visibilityTimeout: `${6 * WORKER_MINUTES} minutes`,
    dlq: { queue: deadLetters.arn, retry: 5 },
  });

  // The right to send. Linking the queue itself would grant `sqs:*`.
  const wakeUps = new sst.Linkable("WakeUps", {
    properties: { url: queue.url },
    include: [sst.aws.permission({ actions: ["sqs:SendMessage"], resources: [queue.arn] })],
  });
  return { queue, deadLetters, wakeUps };
}
