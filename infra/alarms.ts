import { type MetricName, NAMESPACE, SERVICE } from "@faregate/functions/metrics";
import { gateway } from "./gateway.ts";
import { deadLetters } from "./queue.ts";
import { stage } from "./stage.ts";
import { sweeper } from "./sweeper.ts";
import { worker } from "./worker.ts";

type Alarm = Partial<aws.cloudwatch.MetricAlarmArgs>;

export const topic = new sst.aws.SnsTopic("Alarms");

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
alarm("Faults", "Requests, runs or sweeps are meeting faults.", { ...own("Faults"), threshold: 3 });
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

function own(metricName: MetricName): Alarm {
  return { namespace: NAMESPACE, metricName, dimensions: { service: SERVICE, stage: $app.stage } };
}

function ofLambda({ name }: sst.aws.Function, metricName: string): Alarm {
  return { namespace: "AWS/Lambda", metricName, dimensions: { FunctionName: name } };
}
