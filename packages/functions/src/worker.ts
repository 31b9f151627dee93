import { createModels } from "@faregate/core/adapters/secondary/llm/registry";
import { readModelSettings } from "@faregate/core/adapters/secondary/llm/settings";
import { createMcpClients } from "@faregate/core/adapters/secondary/mcp/clients";
import { createPublicFetch } from "@faregate/core/adapters/secondary/public-fetch/public-fetch";
import { standardWebhooks } from "@faregate/core/adapters/secondary/webhooks/standard-webhooks";
import { containStrayErrors } from "@faregate/core/app/stray-errors";
import type { WorkerPorts } from "@faregate/core/ports/ports";
import { secretsIn } from "@faregate/core/shared/mask";
import { workRun } from "@faregate/core/usecases/worker/work-run";
import type { Context, SQSBatchResponse, SQSEvent } from "aws-lambda";
import { answerWakeUps } from "./adapters/primary/sqs-batch.ts";
import { cloudWatchLog } from "./adapters/secondary/cloudwatch-log.ts";
import { withDeadline } from "./deadline.ts";
import { readLinks, readSecrets } from "./links.ts";
import { awsPorts } from "./ports.ts";

/** For every run of a batch to save its journal, give up its lease and wake the next worker. */
const MARGIN_MS = 20_000;

const links = readLinks();
const secrets = readSecrets();
// A tool reads its secrets as it does on the local stack.
Object.assign(process.env, secrets);
const log = cloudWatchLog(links.App.stage);
const ports: WorkerPorts = {
  ...awsPorts(links, log),
  models: createModels(readModelSettings(secrets), { offline: false }),
  mcp: createMcpClients({ env: process.env }),
  webhookSender: standardWebhooks(createPublicFetch()),
  secrets: [
    ...secretsIn(process.env),
    ...Object.values(secrets).flatMap((value = "") => (value.length >= 8 ? value : [])),
  ],
};

// The Lambda runtime's own listeners exit the process.
process.removeAllListeners("unhandledRejection").removeAllListeners("uncaughtException");
containStrayErrors(log);

export function handler(event: SQSEvent, context: Context): Promise<SQSBatchResponse> {
  log.enter(context);
  return withDeadline(context, MARGIN_MS, (deadline) =>
    answerWakeUps(event, (runId) => workRun(ports, runId, deadline), log),
  );
}
