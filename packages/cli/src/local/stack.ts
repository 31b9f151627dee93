import { once, setMaxListeners } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { deleteExpired } from "@faregate/core/adapters/secondary/dynamodb/dynalite/expiry";
import type { Table } from "@faregate/core/adapters/secondary/dynamodb/table/table";
import { createModelProxy } from "@faregate/core/adapters/secondary/llm/model-proxy";
import { createModels } from "@faregate/core/adapters/secondary/llm/registry";
import { defaultModelId, readModelSettings } from "@faregate/core/adapters/secondary/llm/settings";
import { localQueue } from "@faregate/core/adapters/secondary/local-queue/local-queue";
import { createMcpClients } from "@faregate/core/adapters/secondary/mcp/clients";
import { createPublicFetch } from "@faregate/core/adapters/secondary/public-fetch/public-fetch";
import { stripePayments } from "@faregate/core/adapters/secondary/stripe/stripe-payments";
import { standardWebhooks } from "@faregate/core/adapters/secondary/webhooks/standard-webhooks";
import { createApi } from "@faregate/core/app/api";
import { dynamoRepositories } from "@faregate/core/app/repositories";
import { containStrayErrors } from "@faregate/core/app/stray-errors";
import type { Config } from "@faregate/core/domain/config";
import type { Mailer } from "@faregate/core/ports/mailer";
import type { WorkerPorts } from "@faregate/core/ports/ports";
import { errorFields, type Log } from "@faregate/core/shared/log";
import { secretsIn } from "@faregate/core/shared/mask";
import { repeat } from "@faregate/core/shared/repeat";
import { recover, sweep } from "@faregate/core/usecases/maintenance/sweep";
import { workRun } from "@faregate/core/usecases/worker/work-run";
import { getRequestListener } from "@hono/node-server";
import { consoleFile } from "./console.ts";
import type { Env } from "./settings.ts";

export interface StackOptions {
  config: Config;
  table: Table;
  env: Env;
  port: number;
  adminKey: string;
  log: Log;
  mailer?: Mailer;
}

export interface Stack {
  url: string;
  ports: WorkerPorts;
  /** Lets tools finish, and hands open runs back for the next start. */
  stop(): Promise<void>;
}

const SWEEP_MS = 2000;
const EXPIRE_MS = 60 * 60_000;

/** The API, the queue, the worker and the sweeper in one process, which has the table to itself. */
export async function startStack({
  config,
  table,
  env,
  port,
  adminKey,
  log,
  mailer,
}: StackOptions): Promise<Stack> {
  const modelSettings = readModelSettings(env);
  const queue = localQueue();
  const mcp = createMcpClients({ env });
  const allowLoopback = ["1", "true"].includes(env.FAREGATE_ALLOW_LOOPBACK_WEBHOOKS ?? "");
  const ports: WorkerPorts = {
    ...dynamoRepositories(table),
    config,
    defaultModel: defaultModelId(modelSettings),
    models: createModels(modelSettings),
    modelProxy: createModelProxy(modelSettings),
    mcp,
    allowLoopback,
    webhookSender: standardWebhooks(createPublicFetch({ allowLoopback })),
    secrets: secretsIn(env),
    payments: stripePayments(env, config),
    wakeUps: queue,
    log,
    mailer,
    now: Date.now,
  };
  const logged = (event: string, work: Promise<unknown>, id?: string): Promise<void> =>
    work.then(
      () => {},
      (error: unknown) => log.error(event, { run_id: id, ...errorFields(error) }),
    );

  // Before any request: recovery takes every open run for one that a dead process left.
  await recover(ports);
  const server = createServer();
  await once(server.listen({ port, host: "127.0.0.1", backlog: 4096 }), "listening");
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const api = createApi(ports, { adminKey, payments: ports.payments, siteUrl: url });
  const serve = getRequestListener(
    async (request, { incoming }) =>
      (await consoleFile(request)) ??
      api.fetch(request, { address: incoming.socket.remoteAddress }),
    { overrideGlobalObjects: false },
  );
  server.on("request", serve);

  const stopContaining = containStrayErrors(log);
  const ending = new AbortController();
  setMaxListeners(0, ending.signal);
  queue.start((id) => logged("work_failed", workRun(ports, id, { ending: ending.signal }), id));
  const timers = [
    repeat(SWEEP_MS, () => logged("sweep_failed", sweep(ports))),
    repeat(EXPIRE_MS, () => logged("expiry_failed", deleteExpired(table, ports.now()))),
  ];

  return {
    url,
    ports,
    async stop(): Promise<void> {
      server.close();
      ending.abort();
      await Promise.all([queue.stop(), ...timers.map((stop) => stop())]);
      server.closeAllConnections();
      await mcp.shutdown();
      stopContaining();
    },
  };
}
