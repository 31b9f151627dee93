import { type MetricName, NAMESPACE, SERVICE } from "@faregate/functions/metrics";
import type { FunctionName } from "@faregate/functions/secret-names";
import type { Stage } from "@faregate/functions/stack-options";
import { type Queues, WORKER_MINUTES } from "./queue.ts";

type Alarm = Partial<aws.cloudwatch.MetricAlarmArgs>;

interface Parts {
  stage: Stage;
  table: sst.aws.Dynamo;
  gateway: sst.aws.ApiGatewayV1;
  queues: Queues;
  functions: Record<FunctionName, sst.aws.Function>;
}

export function createAlarms(parts: Parts): sst.aws.SnsTopic {
  const { stage, table, gateway, queues, functions } = parts;
  const { queue, deadLetters } = queues;
  const { Api: api, Worker: worker, Sweeper: sweeper } = functions;
  const topic = new sst.aws.SnsTopic("Alarms");

  if (stage.alarmEmail) {
    new aws.sns.TopicSubscription("AlarmsEmail", {
      topic: topic.arn,
      protocol: "email",
      endpoint: stage.alarmEmail,
    });
  }

  alarm("DeadLetters", "A wake-up failed on every delivery.", {
    namespace: "AWS/SQS",
    metricName: "ApproximateNumberOfMessagesVisible",
    dimensions: { QueueName: deadLetters.nodes.queue.name },
    statistic: "Maximum",
  });
  // One overdue run is the sweeper doing its job.
  alarm("StuckRuns", "Runs have been overdue for 15 minutes.", {
    ...own("RunsOverdue"),
    evaluationPeriods: 3,
  });
  alarm("AbandonedRuns", "No worker could do a run, and it was refunded.", own("RunsAbandoned"));
  alarm("RunErrors", "Runs are ending in errors.", { ...own("RunErrors"), threshold: 5 });
  alarm("Faults", "Requests, runs or sweeps are meeting faults.", {
    ...own("Faults"),
    threshold: 3,
  });
  alarm("StripeEvents", "A Stripe event could not be applied.", own("StripeEventsFailed"));
  alarm("ApiErrors", "Callers are getting 5xx answers.", {
    namespace: "AWS/ApiGateway",
    metricName: "5XXError",
    dimensions: { ApiName: gateway.nodes.api.name, Stage: $app.stage },
    threshold: 5,
  });
  alarm("WorkerCrashes", "A worker crashed or timed out.", ofLambda(worker, "Errors"));
  alarm("SweeperCrashes", "Sweeps are crashing.", { ...ofLambda(sweeper, "Errors"), threshold: 3 });
  alarm("SweeperSilent", "The sweeper has not run for 15 minutes.", {
    ...ofLambda(sweeper, "Invocations"),
    comparisonOperator: "LessThanThreshold",
    evaluationPeriods: 3,
    treatMissingData: "breaching",
  });
  alarm(
    "ProviderUnavailable",
    "A provider refuses its key, its quota is spent, or a model is gone.",
    own("ProviderUnavailable"),
  );
  alarm("SpendingHigh", "The stage is near its daily limit of spending.", own("StageSpendingHigh"));
  alarm(
    "SpendingReached",
    "The stage has reached its daily limit of spending.",
    own("StageSpendingReached"),
  );
  alarm("Mail", "A mail could not be sent.", own("MailsFailed"));
  alarm("ApiThrottles", "Lambda is refusing the API's requests.", ofLambda(api, "Throttles"));
  alarm("WorkerThrottles", "Lambda is holding workers back.", ofLambda(worker, "Throttles"));
  alarm("ReadThrottles", "DynamoDB is throttling reads.", ofTable(table, "ReadThrottleEvents"));
  alarm("WriteThrottles", "DynamoDB is throttling writes.", ofTable(table, "WriteThrottleEvents"));
  alarm("QueueAge", "Wake-ups are waiting too long in the queue.", {
    namespace: "AWS/SQS",
    metricName: "ApproximateAgeOfOldestMessage",
    dimensions: { QueueName: queue.nodes.queue.name },
    statistic: "Maximum",
    // A healthy message can be delayed for 15 minutes, and then be in a worker's hands until its timeout.
    threshold: (15 + WORKER_MINUTES + 5) * 60,
  });
  return topic;

  /** Unless `args` says otherwise, it rings when the metric counts anything in five minutes. */
  function alarm(name: string, meaning: string, args: Alarm): void {
    new aws.cloudwatch.MetricAlarm(`${name}Alarm`, {
      name: `${$app.name}-${$app.stage}-${name}`,
      alarmDescription: `${meaning} See "${name}" in docs/operations.md.`,
      statistic: "Sum",
      period: 300,
      evaluationPeriods: 1,
      comparisonOperator: "GreaterThanOrEqualToThreshold",
      threshold: 1,
      treatMissingData: "notBreaching",
      alarmActions: [topic.arn],
      ...args,
    });
  }
}

function own(metricName: MetricName): Alarm {
  return { namespace: NAMESPACE, metricName, dimensions: { service: SERVICE, stage: $app.stage } };
}

function ofLambda({ name }: sst.aws.Function, metricName: string): Alarm {
  return { namespace: "AWS/Lambda", metricName, dimensions: { FunctionName: name } };
}

/** The SDK tries a throttled call again, so a few do no harm. */
function ofTable({ name }: sst.aws.Dynamo, metricName: string): Alarm {
  return { namespace: "AWS/DynamoDB", metricName, dimensions: { TableName: name }, threshold: 10 };
}
