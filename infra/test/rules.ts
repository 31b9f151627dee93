import { readFileSync } from "node:fs";
import { join } from "node:path";
import { createTableInput } from "@faregate/core/adapters/secondary/dynamodb/dynalite/embedded";
import { tableDefinition } from "@faregate/core/adapters/secondary/dynamodb/table/definition";
import { ErrorBody } from "@faregate/metadata";
import { expect } from "vitest";
import { createTableInputOf } from "./support/aws.ts";
import { all, FUNCTIONS, grantsOf, one, roleOf } from "./support/graph.ts";
import { ROOT } from "./synth/paths.ts";
import type { Edit, Graph, Properties } from "./synth/types.ts";

export interface Rule {
  says: string;
  check(graph: Graph): void;
  /** A mistake in the production stage that `check` must catch. */
  mistake: Edit;
}

const isProduction = (graph: Graph) => graph.app.stage === "production";
const byName = (a: Properties, b: Properties) => a.IndexName.localeCompare(b.IndexName);
const secretsOf = (graph: Graph, name: string) =>
  Object.entries(graph.bundles[name]?.links ?? {}).flatMap(([key, link]) =>
    "value" in link ? [key] : [],
  );

/** What holds for every stage. */
export const rules: Rule[] = [
  {
    says: "every name carries the stage",
    mistake: ["infra/alarms.ts", "-$" + "{$app.stage}-", "-"],
    check(graph) {
      const kinds = ["dynamodb/table", "sqs/queue", "lambda/function", "iam/role", "sns/topic"];
      const more = ["apigateway/restApi", "cloudwatch/logGroup", "cloudwatch/metricAlarm"];
      for (const kind of [...kinds, ...more, "scheduler/schedule"]) {
        expect(all(graph, kind), kind).not.toEqual([]);
        for (const { state } of all(graph, kind)) {
          expect(state.name).toContain(`faregate-${graph.app.stage}-`);
        }
      }
    },
  },
  {
    says: "production's table, and nothing else, outlives its stage",
    mistake: ["sst.config.ts", '"retain"', '"remove"'],
    check(graph) {
      const retained = graph.resources.filter(({ options }) => options.retainOnDelete);
      expect(retained.map(({ name }) => name)).toEqual(
        isProduction(graph) ? ["DatabaseTable"] : [],
      );
    },
  },
  {
    says: "only production is protected from deletion",
    mistake: ["infra/database.ts", "deletionProtection: keepsData", "deletionProtection: false"],
    check(graph) {
      expect(graph.app.protect).toBe(isProduction(graph));
      expect(one(graph, "dynamodb/table").deletionProtectionEnabled).toBe(isProduction(graph));
    },
  },
  {
    says: "only production has point-in-time recovery",
    mistake: ["infra/database.ts", "enabled: keepsData", "enabled: false"],
    check(graph) {
      expect(one(graph, "dynamodb/table").pointInTimeRecovery.enabled).toBe(isProduction(graph));
    },
  },
  {
    says: "the table is the local stack's, and declares only fields that are keys",
    mistake: [
      "infra/database.ts",
      "...tableDefinition,",
      '...tableDefinition, fields: { ...tableDefinition.fields, status: "string" },',
    ],
    check(graph) {
      const table = one(graph, "dynamodb/table");
      const [deployed, local] = [createTableInputOf(table), createTableInput(table.name)];
      for (const input of [deployed, local]) input.GlobalSecondaryIndexes.sort(byName);
      expect(deployed).toEqual(local);
      expect(table.ttl).toEqual({ attributeName: tableDefinition.ttl, enabled: true });
      const keys = [table, ...table.globalSecondaryIndexes].flatMap((index) => [
        index.hashKey,
        index.rangeKey,
      ]);
      for (const { name } of table.attributes) expect(keys).toContain(name);
    },
  },
  {
    says: "no role has a wildcard, a scan, or another's resources",
    mistake: ["infra/sweeper.ts", '"GetItem",', '"GetItem", "Scan",'],
    check(graph) {
      const own = [one(graph, "dynamodb/table").arn, one(graph, "sqs/queue", "Runs").arn];
      for (const name of FUNCTIONS) {
        expect(grantsOf(graph, name)).not.toEqual([]);
        for (const grant of grantsOf(graph, name)) {
          expect(grant).not.toMatch(/\*|Scan/);
          expect(own).toContain(grant.split(" ")[1]?.replace(/\/index\/\w+$/, ""));
        }
        expect(roleOf(graph, name).managedPolicyArns).toEqual([
          "arn:aws:iam::aws:policy/service-role/AWSLambdaBasicExecutionRole",
        ]);
      }
    },
  },
  {
    says: "only Lambda can assume a function's role",
    mistake: ["infra/lambda.ts", "assumeRolePolicy: onlyLambda", ""],
    check(graph) {
      for (const name of FUNCTIONS) {
        expect(roleOf(graph, name).assumeRolePolicy).toMatchObject({
          Statement: [{ Principal: { Service: "lambda.amazonaws.com" } }],
        });
      }
    },
  },
  {
    says: "only the API holds the admin key, and only the worker the models'",
    mistake: ["packages/functions/src/secret-names.ts", 'Api: ["', 'Api: ["OPENAI_API_KEY", "'],
    check(graph) {
      const stripe = [
        "STRIPE_PRICE_AGENCY",
        "STRIPE_PRICE_PROFESSIONAL",
        "STRIPE_PRICE_STARTER",
        "STRIPE_SECRET_KEY",
        "STRIPE_WEBHOOK_SECRET",
      ];
      expect(secretsOf(graph, "Api").sort()).toEqual(["FAREGATE_ADMIN_KEY", ...stripe]);
      expect(secretsOf(graph, "Worker")).toEqual(
        expect.arrayContaining(["OPENAI_API_KEY", ...stripe]),
      );
      expect(secretsOf(graph, "Worker")).not.toContain("FAREGATE_ADMIN_KEY");
      expect(secretsOf(graph, "Sweeper").sort()).toEqual(stripe);
    },
  },
  {
    says: "no secret is in a function's environment",
    mistake: ["infra/lambda.ts", "...args.environment,", "...secrets.values,"],
    check(graph) {
      for (const { state } of all(graph, "lambda/function")) {
        const names = Object.keys(state.environment.variables).sort();
        expect(names).toEqual(["SST_KEY", "SST_KEY_FILE", "SST_RESOURCE_App"]);
      }
    },
  },
  {
    says: "there are three functions, on Node 24 and arm64, with no URL of their own",
    mistake: ["infra/lambda.ts", "nodejs24.x", "nodejs20.x"],
    check(graph) {
      expect(all(graph, "lambda/function").map(({ state }) => state)).toMatchObject(
        FUNCTIONS.map(() => ({ runtime: "nodejs24.x", architectures: ["arm64"] })),
      );
      expect(all(graph, "lambda/functionUrl")).toEqual([]);
    },
  },
  {
    says: "failed wake-ups end in the dead letters, which outlast the queue's own",
    mistake: ["infra/queue.ts", "dlq: { queue: deadLetters.arn, retry: 5 },", ""],
    check(graph) {
      const dead = one(graph, "sqs/queue", "DeadLetters");
      expect(JSON.parse(one(graph, "sqs/queue", "Runs").redrivePolicy ?? "{}")).toEqual({
        deadLetterTargetArn: dead.arn,
        maxReceiveCount: 5,
      });
      expect(dead.messageRetentionSeconds).toBe(14 * 86_400);
    },
  },
  {
    says: "a message stays hidden for six of the worker's timeouts",
    mistake: ["infra/queue.ts", "6 * WORKER_MINUTES", "WORKER_MINUTES"],
    check(graph) {
      expect(one(graph, "sqs/queue", "Runs").visibilityTimeoutSeconds).toBeGreaterThanOrEqual(
        6 * one(graph, "lambda/function", "Worker").timeout,
      );
    },
  },
  {
    says: "the queue is a standard one, where groups give fairness",
    mistake: ["infra/queue.ts", '"Runs", {', '"Runs", { fifo: true,'],
    check: (graph) => expect(one(graph, "sqs/queue", "Runs").fifoQueue).toBe(false),
  },
  {
    says: "the worker takes batches from the queue and reports partial failures",
    mistake: ["infra/worker.ts", "partialResponses: true", "partialResponses: false"],
    check(graph) {
      const queue = one(graph, "sqs/queue", "Runs").arn;
      expect(one(graph, "lambda/eventSourceMapping")).toMatchObject({
        eventSourceArn: queue,
        functionName: one(graph, "lambda/function", "Worker").arn,
        batchSize: 10,
        functionResponseTypes: ["ReportBatchItemFailures"],
      });
      for (const action of ["ReceiveMessage", "DeleteMessage", "GetQueueAttributes"]) {
        expect(grantsOf(graph, "Worker")).toContain(`sqs:${action} ${queue}`);
      }
    },
  },
  {
    says: "Lambda drops none of the worker's wake-ups as a loop",
    mistake: ["infra/worker.ts", '"Allow"', '"Terminate"'],
    check(graph) {
      expect(one(graph, "lambda/functionRecursionConfig")).toMatchObject({
        functionName: one(graph, "lambda/function", "Worker").name,
        recursiveLoop: "Allow",
      });
    },
  },
  {
    says: "workers are capped",
    mistake: ["infra/worker.ts", "maximumConcurrency: stage.maxWorkers", ""],
    check(graph) {
      const cap = one(graph, "lambda/eventSourceMapping").scalingConfig?.maximumConcurrency ?? 0;
      expect(cap).toBeGreaterThanOrEqual(2);
      expect(cap).toBeLessThanOrEqual(1000);
    },
  },
  {
    says: "the sweeper runs every minute",
    mistake: ["infra/sweeper.ts", "rate(1 minute)", "rate(1 hour)"],
    check(graph) {
      expect(one(graph, "scheduler/schedule")).toMatchObject({
        scheduleExpression: "rate(1 minute)",
        state: "ENABLED",
        target: { arn: one(graph, "lambda/function", "Sweeper").arn },
      });
    },
  },
  {
    says: "every route streams from the API, for as long as it may run",
    mistake: ["infra/api.ts", "(TIMEOUT_SECONDS + 5) * 1000", "29_000"],
    check(graph) {
      const api = one(graph, "lambda/function", "Api");
      expect(api.timeout).toBeGreaterThan(120);
      expect(one(graph, "apigateway/restApi").endpointConfiguration.types).toBe("REGIONAL");
      expect(all(graph, "apigateway/integration")).toHaveLength(2);
      for (const { state } of all(graph, "apigateway/integration")) {
        expect(state).toMatchObject({ httpMethod: "ANY", responseTransferMode: "STREAM" });
        expect(state.uri).toContain(`${api.arn}/response-streaming-invocations`);
        expect(state.timeoutMilliseconds).toBeGreaterThan(api.timeout * 1000);
      }
    },
  },
  {
    says: "the gateway passes every body as bytes",
    mistake: ["infra/gateway.ts", '["*/*"]', '["text/csv"]'],
    check: (graph) => expect(one(graph, "apigateway/restApi").binaryMediaTypes).toEqual(["*/*"]),
  },
  {
    says: "the gateway throttles every method",
    mistake: ["infra/api.ts", "throttlingRateLimit: stage.throttle.rate,", ""],
    check(graph) {
      expect(one(graph, "apigateway/methodSettings")).toMatchObject({
        stageName: graph.app.stage,
        methodPath: "*/*",
        settings: {
          throttlingRateLimit: expect.any(Number),
          throttlingBurstLimit: expect.any(Number),
        },
      });
    },
  },
  {
    says: "the gateway's own errors are in the envelope, readable by a browser, and deployed",
    mistake: ["infra/gateway.ts", "options.dependsOn = responses;", ""],
    check(graph) {
      const responses = all(graph, "apigateway/response");
      expect(responses.map(({ state }) => state.responseType)).toEqual(
        expect.arrayContaining(["DEFAULT_4XX", "DEFAULT_5XX", "THROTTLED"]),
      );
      const [deployment] = all(graph, "apigateway/deployment");
      for (const { name, state } of responses) {
        const body = JSON.parse(state.responseTemplates["application/json"]);
        expect(ErrorBody.safeParse(body).error).toBeUndefined();
        expect(state.responseParameters).toHaveProperty([
          "gatewayresponse.header.Access-Control-Allow-Origin",
        ]);
        expect(deployment?.options.dependsOn).toContain(name);
        expect(JSON.stringify(deployment?.state.triggers)).toContain(body.error.message);
      }
    },
  },
  {
    says: "the console, if there is one, is told of the API and allowed to call it",
    mistake: ["infra/api.ts", "site ? [site.url] : []", "[]"],
    check({ resources, outputs, bundles }) {
      const pages = resources
        .flatMap(({ state }) => state.files ?? [])
        .filter(({ key }) => key === "index.html")
        .map(({ source }) => readFileSync(source, "utf8"));
      expect(pages).toHaveLength(outputs.console ? 1 : 0);
      for (const page of pages) {
        expect(page).toContain(`<meta name="faregate-api" content="${new URL(outputs.api)}"`);
        expect(page).toContain(`connect-src ${new URL(outputs.api).origin};`);
      }
      expect(bundles.Api?.links.Cors?.origins).toEqual(outputs.console ? [outputs.console] : []);
    },
  },
  {
    says: "every log expires",
    mistake: ["infra/lambda.ts", "retention: stage.logRetention", 'retention: "forever"'],
    check(graph) {
      expect(all(graph, "cloudwatch/logGroup").map(({ state }) => state.retentionInDays)).toEqual(
        Array(4).fill(isProduction(graph) ? 90 : 14),
      );
    },
  },
  {
    says: "alarms watch dead letters, stuck runs, errors and Stripe events",
    mistake: ["infra/alarms.ts", 'own("StripeEventsFailed")', 'own("Faults")'],
    check(graph) {
      const watched = all(graph, "cloudwatch/metricAlarm").map(
        ({ state }) => `${state.metricName} ${Object.values(state.dimensions).sort()}`,
      );
      const own = ["faregate", graph.app.stage].sort();
      expect(watched).toEqual(
        expect.arrayContaining([
          `ApproximateNumberOfMessagesVisible ${one(graph, "sqs/queue", "DeadLetters").name}`,
          `5XXError ${[one(graph, "apigateway/restApi").name, graph.app.stage].sort()}`,
          `Errors ${one(graph, "lambda/function", "Worker").name}`,
          `Invocations ${one(graph, "lambda/function", "Sweeper").name}`,
          ...["RunsOverdue", "RunErrors", "Faults", "StripeEventsFailed"].map(
            (metric) => `${metric} ${own}`,
          ),
        ]),
      );
    },
  },
  {
    says: "one refusal of a provider's key rings an alarm, as does the stage's spending",
    mistake: ["infra/alarms.ts", "threshold: 1,", "threshold: 5,"],
    check(graph) {
      for (const name of ["ProviderUnavailable", "SpendingHigh", "SpendingReached"]) {
        expect(one(graph, "cloudwatch/metricAlarm", name)).toMatchObject({
          metricName: expect.stringContaining(name),
          threshold: 1,
          evaluationPeriods: 1,
        });
      }
    },
  },
  {
    says: "alarms watch the throttles of the API, the worker and the table",
    mistake: ["infra/alarms.ts", 'ofLambda(api, "Throttles")', 'ofLambda(api, "Errors")'],
    check(graph) {
      const watched = all(graph, "cloudwatch/metricAlarm")
        .filter(({ state }) => /Throttle/.test(state.metricName))
        .map(({ state }) => Object.values(state.dimensions)[0]);
      const [api, worker] = ["Api", "Worker"].map(
        (name) => one(graph, "lambda/function", name).name,
      );
      const table = one(graph, "dynamodb/table").name;
      expect(watched.sort()).toEqual([api, worker, table, table].sort());
    },
  },
  {
    says: "the queue's age rings an alarm, but not for a delayed message or a long run",
    mistake: ["infra/alarms.ts", "(15 + WORKER_MINUTES + 5) * 60", "300"],
    check(graph) {
      const alarm = one(graph, "cloudwatch/metricAlarm", "QueueAge");
      expect(alarm.dimensions).toEqual({ QueueName: one(graph, "sqs/queue", "Runs").name });
      expect(alarm.threshold).toBeGreaterThan(
        900 + one(graph, "lambda/function", "Worker").timeout,
      );
    },
  },
  {
    says: "every alarm reaches the topic",
    mistake: ["infra/alarms.ts", "alarmActions: [topic.arn],", ""],
    check(graph) {
      for (const { state } of all(graph, "cloudwatch/metricAlarm")) {
        expect(state.alarmActions).toEqual([one(graph, "sns/topic").arn]);
      }
    },
  },
  {
    says: "every alarm has its section in the operator's guide",
    mistake: ["infra/alarms.ts", 'alarm("StuckRuns"', 'alarm("SlowRuns"'],
    check(graph) {
      const guide = readFileSync(join(ROOT, "docs/operations.md"), "utf8");
      for (const { name } of all(graph, "cloudwatch/metricAlarm")) {
        expect(guide).toContain(`### ${name.replace(/Alarm$/, "")}\n`);
      }
    },
  },
];
