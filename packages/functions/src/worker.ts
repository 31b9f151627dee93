import { createMcpClients } from "@faregate/core/mcp/adapters/secondary/clients";
import { createModels } from "@faregate/core/models/adapters/secondary/registry";
import { readModelSettings } from "@faregate/core/models/settings";
import { createPublicFetch } from "@faregate/core/network/adapters/secondary/public-fetch";
import type { WorkerPorts } from "@faregate/core/ports";
import { workRun } from "@faregate/core/runs/usecase/work-run";
import { standardWebhooks } from "@faregate/core/webhooks/adapters/secondary/standard-webhooks";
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
};

export function handler(event: SQSEvent, context: Context): Promise<SQSBatchResponse> {
  log.enter(context);
  return withDeadline(context, MARGIN_MS, (shift) =>
    answerWakeUps(event, (runId) => workRun(ports, runId, shift), log),
  );
}
