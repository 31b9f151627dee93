import { createModelProxy } from "@faregate/core/adapters/secondary/llm/model-proxy";
import { createModels } from "@faregate/core/adapters/secondary/llm/registry";
import { readModelSettings } from "@faregate/core/adapters/secondary/llm/settings";
import { createMcpClients } from "@faregate/core/adapters/secondary/mcp/clients";
import { createPublicFetch } from "@faregate/core/adapters/secondary/public-fetch/public-fetch";
import { standardWebhooks } from "@faregate/core/adapters/secondary/webhooks/standard-webhooks";
import { containStrayErrors } from "@faregate/core/app/stray-errors";
import type { ConfigInput } from "@faregate/core/domain/config";
import type { WorkerPorts } from "@faregate/core/ports/ports";
import { secretsIn } from "@faregate/core/shared/mask";
import { workRun } from "@faregate/core/usecases/worker/work-run";
import type { SQSEvent } from "aws-lambda";
import { answerWakeUps } from "./adapters/primary/sqs-batch.ts";
import { cloudWatchLog } from "./adapters/secondary/cloudwatch-log.ts";
import { withDeadline } from "./deadline.ts";
import type { Handler } from "./handler.ts";
import { exposeSecrets, readLinks, readSecrets } from "./links.ts";
import { awsPorts } from "./ports.ts";

/** For every run of a batch to save its journal, give up its lease and wake the next worker. */
const MARGIN_MS = 20_000;

/**
 * The handler of the worker function, for batches from the queue. It takes over the process's
 * handling of uncaught errors, so that one run's stray error does not end the others.
 */
export function workerHandler(config: ConfigInput): Handler {
  exposeSecrets();
  const links = readLinks();
  const log = cloudWatchLog(links.App.stage);
  const settings = readModelSettings(process.env);
  const ports: WorkerPorts = {
    ...awsPorts(config, links, log),
    models: createModels(settings, { offline: false }),
    modelProxy: createModelProxy(settings),
    mcp: createMcpClients({ env: process.env }),
    webhookSender: standardWebhooks(createPublicFetch()),
    secrets: [
      ...secretsIn(process.env),
      ...Object.values(readSecrets()).flatMap((value = "") => (value.length >= 8 ? value : [])),
    ],
  };

  // The Lambda runtime's own listeners exit the process.
  process.removeAllListeners("unhandledRejection").removeAllListeners("uncaughtException");
  containStrayErrors(log);

  return (event: SQSEvent, context) => {
    log.enter(context);
    return withDeadline(context, MARGIN_MS, (deadline) =>
      answerWakeUps(event, (runId) => workRun(ports, runId, deadline), log),
    );
  };
}
