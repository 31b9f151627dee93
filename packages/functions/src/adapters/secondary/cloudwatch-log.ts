import { Logger } from "@aws-lambda-powertools/logger";
import { Metrics } from "@aws-lambda-powertools/metrics";
import type { Log, LogFields } from "@faregate/core/shared/log";
import type { Context } from "aws-lambda";
import { type MetricName, metricsOf, NAMESPACE, SERVICE, UNITS } from "../../metrics.ts";

export interface CloudWatchLog extends Log {
  /** Marks later lines with the invocation's id, which the gateway's access log also has. */
  enter(context: Pick<Context, "awsRequestId">): void;
}

/** A line of JSON an event. Metrics travel in the log too, so they need no call and no permission. */
export function cloudWatchLog(stage: string): CloudWatchLog {
  const logger = new Logger({ serviceName: SERVICE });
  const metrics = new Metrics({
    namespace: NAMESPACE,
    serviceName: SERVICE,
    defaultDimensions: { stage },
  });

  function write(level: "info" | "error", event: string, fields: LogFields): void {
    logger[level](event, fields);
    for (const [name, value] of Object.entries(metricsOf(level, event, fields))) {
      if (typeof value === "number") metrics.addMetric(name, UNITS[name as MetricName], value);
    }
    // At once: a worker that is killed would take its buffer with it.
    if (metrics.hasStoredMetrics()) metrics.publishStoredMetrics();
  }

  return {
    enter: ({ awsRequestId }) => logger.appendKeys({ invocation_id: awsRequestId }),
    info: (event, fields) => write("info", event, fields),
    error: (event, fields) => write("error", event, fields),
  };
}
