import type { Stage } from "@faregate/functions/stack-options";
import type { Secrets } from "./secret-checks.ts";

/** Lambda's "Concurrent executions". */
const CONCURRENCY_QUOTA = { serviceCode: "lambda", quotaCode: "L-B99A9384" };
/** Each open stream or `?wait` holds an instance of the API. */
const LEAST_FOR_THE_API = 50;

/** Prints what does not stop a deploy, but is likely to hurt the stage. */
export async function warnOfRisks(stage: Stage, secrets: Secrets, found: string[]): Promise<void> {
  const warnings = [...found, ...(await ofConcurrency(stage))];
  if (
    ($app.protect || $app.stage === "production") &&
    !stage.alarmEmail &&
    stage.alarmEmail !== false
  ) {
    warnings.push(
      'No one would hear of this stage\'s alarms. Set "alarmEmail" to an address, ' +
        "or to false if you subscribe to their topic yourself.",
    );
  }
  if (!secrets.values.FAREGATE_MAIL_FROM) {
    warnings.push(
      "FAREGATE_MAIL_FROM is not set, so no mail is sent and customers sign in only with a key.",
    );
  }
  for (const warning of warnings) console.warn(`Warning: ${warning}`);
}

async function ofConcurrency({ maxWorkers }: Stage): Promise<string[]> {
  const needed = maxWorkers + LEAST_FOR_THE_API;
  const quota = await aws.servicequotas.getServiceQuota(CONCURRENCY_QUOTA).catch(() => undefined);
  if (!quota) {
    return [
      "Lambda's quota of concurrent executions could not be read from Service Quotas. " +
        `Check that it is at least ${needed}: aws lambda get-account-settings`,
    ];
  }
  if (quota.value >= needed) return [];
  return [
    `This AWS account may run ${quota.value} Lambda instances at once in this region. The stage needs ` +
      `${needed}: ${maxWorkers} workers, and ${LEAST_FOR_THE_API} for the API and the sweeper. Beyond the quota, ` +
      'requests fail. Ask for more "Concurrent executions" in Service Quotas.',
  ];
}
