import { basename } from "node:path";
import { smoke } from "@faregate/cli/commands/smoke";
import { EventSourceParserStream } from "eventsource-parser/stream";
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test } from "vitest";
import type { Call } from "./support/aws.ts";
import { type RestCall, restEvent, sqsEvent } from "./support/events.ts";
import { answerTo, startGateway } from "./support/gateway.ts";
import { ADMIN_KEY, all, FUNCTIONS, type FunctionName, grantsOf } from "./support/graph.ts";
import type { Invocation, Lambda } from "./support/lambda.ts";
import type { Served } from "./support/serve.ts";
import { type Stage, startStage } from "./support/stage.ts";
import type { Properties } from "./synth/types.ts";

const PROMPT = "Plan the launch of Project Kingfisher.";
const ANSWER = "Kingfisher launches in spring.";
const LATER = { aheadMs: 120_000 };

let stage: Stage;
let gateway: Served;
let account: Properties;
const lambdas = {} as Record<FunctionName, Lambda>;
const keys = [ADMIN_KEY];

beforeAll(async () => {
  stage = await startStage("anthropic");
  for (const name of FUNCTIONS) lambdas[name] = await stage.start(name, { listModules: true });
  gateway = await startGateway(stage.graph, lambdas.Api);
});

afterAll(async () => {
  gateway?.close();
  await stage?.close();
});

beforeEach(async () => {
  stage.aws.fails = () => false;
  stage.aws.messages.length = 0;
  stage.provider.script = () => ({ text: ANSWER });
  const response = await fetch(`${gateway.url}/v1/admin/accounts`, {
    method: "POST",
    headers: { authorization: `Bearer ${ADMIN_KEY}` },
    body: JSON.stringify({ name: "Acme", credits: 20 }),
  });
  expect(response.status, lambdas.Api.lines.join("\n")).toBe(201);
  account = await response.json();
  keys.push(account.api_key);
});

function call(path: string, init: RequestInit = {}) {
  const headers = { authorization: `Bearer ${account.api_key}`, ...init.headers };
  return fetch(gateway.url + path, { ...init, headers });
}

async function sourcesLoadedBy(name: FunctionName, lambda: Lambda): Promise<string> {
  const chunks = stage.graph.bundles[name]?.chunks ?? {};
  const { loaded } = await lambda.inspect();
  return loaded.flatMap((url) => chunks[basename(url)] ?? []).join();
}

const get = async (path: string): Promise<Properties> => (await call(path)).json();
const post = (prompt = PROMPT) =>
  call("/assistant", { method: "POST", body: JSON.stringify({ prompt }) });
const start = async (): Promise<Properties> => (await post()).json();
const work = (invocation?: Invocation) =>
  lambdas.Worker.invoke(sqsEvent(stage.aws.messages.splice(0)), invocation);
/** The schedule's own input. */
const sweep = () => lambdas.Sweeper.invoke({}, LATER);
const invokeApi = (rest: Omit<RestCall, "stage">) =>
  answerTo(lambdas.Api, restEvent({ stage: "dev", ...rest }));
const logged = (name: FunctionName): Properties[] =>
  lambdas[name].lines.map((line) => JSON.parse(line));
const isWalletWrite = ({ needs }: Call) => needs.startsWith("dynamodb:UpdateItem");

function gate() {
  let open = () => {};
  const opened = new Promise<void>((resolve) => {
    open = resolve;
  });
  return { open, opened };
}

describe("a job", () => {
  test("goes from a REST event through the queue and a tool call to one charge", async () => {
    const write = { name: "write_file", arguments: { path: "plan.md", content: ANSWER } };
    stage.provider.script = ({ messages }) =>
      messages.at(-1)?.role === "tool" ? { text: ANSWER } : { calls: [write] };

    const accepted = await post();
    const { id } = await accepted.json();
    expect(accepted.status).toBe(202);
    expect(accepted.headers.get("location")).toBe(`/dev/agent/${id}`);
    expect(stage.aws.messages).toMatchObject([{ group: account.id }]);

    const [wakeUp] = stage.aws.messages;
    expect(await work()).toEqual({ batchItemFailures: [] });
    if (wakeUp) stage.aws.messages.push(wakeUp);
    expect(await work()).toEqual({ batchItemFailures: [] });

    expect(await get(`/agent/${id}`)).toMatchObject({ status: "completed", content: ANSWER });
    expect((await get("/v1/account")).credits).toEqual({ available: 19, held: 0 });
    const { data: items } = await get(`/v1/runs/${id}/items`);
    expect(items.map(({ type }: Properties) => type)).toContain("tool_result");
    for (const list of ["/v1/runs", "/assistant"]) {
      expect((await get(list)).data).toMatchObject([{ id }]);
    }
    await expect
      .poll(() => logged("Worker").filter(({ run_id }) => run_id === id))
      .toMatchObject([{ message: "run_closed", account_id: account.id, credits: 1 }]);
    expect(logged("Api")).toContainEqual(
      expect.objectContaining({
        request_id: accepted.headers.get("request-id"),
        invocation_id: expect.any(String),
        account_id: account.id,
        run_id: id,
      }),
    );
  });

  test("is streamed while the model is still writing", async () => {
    const seen = gate();
    stage.provider.script = () => ({
      text: (async function* () {
        yield "Kingfisher ";
        await seen.opened;
        yield "flies.";
      })(),
    });
    const { id } = await start();
    const origin = stage.graph.outputs.console;
    const { headers, body } = await call(`/v1/runs/${id}/stream`, { headers: { origin } });
    expect(headers.get("content-type")).toContain("text/event-stream");
    expect(headers.get("access-control-allow-origin")).toBe(origin);

    const working = work();
    const events = [];
    const stream = body?.pipeThrough(new TextDecoderStream());
    for await (const event of stream?.pipeThrough(new EventSourceParserStream()) ?? []) {
      events.push(event);
      if (event.event === "delta") seen.open();
    }
    await working;
    expect(new Set(events.map(({ event }) => event))).toEqual(
      new Set(["status", "item", "delta", "done"]),
    );
    expect(JSON.parse(events.at(-1)?.data ?? "")).toMatchObject({ content: "Kingfisher flies." });
  });

  test("has its stream ended in good order before Lambda's deadline", async () => {
    const { id } = await start();
    const headers: [string, string][] = [["x-api-key", account.api_key]];
    const event = restEvent({
      stage: "dev",
      method: "GET",
      target: `/v1/runs/${id}/stream`,
      headers,
    });
    let sent = "";
    await lambdas.Api.invoke(event, { remainingMs: 3500, onChunk: (chunk) => (sent += chunk) });
    expect(sent).toContain('"statusCode":200');
    expect(sent).not.toContain("event: done");
    await work();
  });

  test("passes the smoke test", async () => {
    const poller = setInterval(() => stage.aws.messages.length > 0 && work(), 20);
    onTestFinished(() => clearInterval(poller));
    const options = { origin: stage.graph.outputs.console };
    expect(await smoke({ FAREGATE_ADMIN_KEY: ADMIN_KEY }, gateway.url, options)).toBe(0);
  });
});

describe("the API's edge", () => {
  test("reads headers in any case, a body that is not base64, and a custom domain", async () => {
    const { status, headers, json } = await invokeApi({
      method: "POST",
      target: "/assistant",
      domain: "api.example.com",
      headers: [
        ["X-API-Key", account.api_key],
        ["CONTENT-TYPE", "text/plain"],
        ["User-Agent", "東京/1.0"],
      ],
      body: Buffer.from("Café 東京"),
      binary: false,
    });
    expect([status, json.input]).toEqual([202, { prompt: "Café 東京" }]);
    expect(headers.location).toBe(`/agent/${json.id}`);
    await work();
  });

  test("passes on UTF-16 bytes, and a query with reserved characters", async () => {
    const csv = "Metric,Previous,Current\r\nUmsätze,10,12\r\n";
    const prompt = "Q1 & Q2: +20% = 東京?";
    const response = await call(`/report?${new URLSearchParams({ prompt })}`, {
      method: "POST",
      headers: { "content-type": "text/csv" },
      body: Buffer.from(`\ufeff${csv}`, "utf16le"),
    });
    const { id, input } = await response.json();
    expect(input).toMatchObject({ prompt, metrics: expect.stringContaining("Umsätze,10,12") });
    const cancelled = await call(`/v1/runs/${id}/cancel`, { method: "POST" });
    expect((await cancelled.json()).status).toBe("cancelled");
  });

  test("sends the status and headers of a 204 and of a HEAD", async () => {
    const head = await call("/v1/account", { method: "HEAD" });
    expect([head.status, head.headers.get("content-type")]).toEqual([200, "application/json"]);
    const [key] = (await get("/v1/keys")).data;
    const revoked = await call(`/v1/keys/${key.id}`, { method: "DELETE" });
    expect([revoked.status, await revoked.text()]).toEqual([204, ""]);
    expect(revoked.headers.get("request-id")).toMatch(/^req_/);
  });

  test("answers the root, and a path that is the stage's name, with the API's 404", async () => {
    for (const target of ["/", "/dev/health", "//health"]) {
      const { status, json } = await invokeApi({ method: "GET", target });
      expect([status, json.error.type]).toEqual([404, "not_found_error"]);
    }
  });

  test("allows the console's origin on preflights and errors, and no other", async () => {
    const asks = {
      "access-control-request-method": "PATCH",
      "access-control-request-headers": "authorization,idempotency-key",
    };
    const origin = stage.graph.outputs.console;
    const preflight = await call("/v1/runs", { method: "OPTIONS", headers: { origin, ...asks } });
    expect(preflight.status).toBe(204);
    expect(Object.fromEntries(preflight.headers)).toMatchObject({
      "access-control-allow-origin": origin,
      "access-control-allow-methods": expect.stringContaining("PATCH"),
      "access-control-allow-headers": "authorization,idempotency-key",
      vary: "origin",
    });
    const refused = await call("/v1/account", { headers: { origin, authorization: "" } });
    expect(refused.status).toBe(401);
    expect(refused.headers.get("access-control-allow-origin")).toBe(origin);
    expect(refused.headers.get("access-control-expose-headers")).toContain("request-id");

    for (const method of ["OPTIONS", "GET"]) {
      const other = await call("/health", {
        method,
        headers: { origin: `${origin}.test`, ...asks },
      });
      expect(other.headers.has("access-control-allow-origin")).toBe(false);
    }
  });
});

describe("the worker", () => {
  test("has all ten runs of a batch at the model at once", async () => {
    const together = gate();
    let waiting = 0;
    stage.provider.script = async () => {
      if (++waiting === 10) together.open();
      await together.opened;
      return { text: ANSWER };
    };
    for (let count = 0; count < 10; count++) await start();
    expect(await work()).toEqual({ batchItemFailures: [] });
    expect((await get("/v1/account")).credits).toEqual({ available: 10, held: 0 });
  });

  test("hands back only the messages that failed", async () => {
    const [good, bad] = [await start(), await start()];
    const failing = stage.aws.messages[1]?.messageId;
    stage.aws.messages.push({ messageId: "garbled", body: PROMPT });
    stage.aws.fails = ({ by, input }) => by === "Worker" && input.Key?.pk.S === bad.id;

    const { batchItemFailures } = await work();
    expect(
      batchItemFailures.map(({ itemIdentifier }: Properties) => itemIdentifier).sort(),
    ).toEqual([failing, "garbled"].sort());
    expect((await get(`/agent/${good.id}`)).status).toBe("completed");

    stage.aws.fails = () => false;
    stage.aws.messages.push({ messageId: "again", body: JSON.stringify({ run_id: bad.id }) });
    expect(await work()).toEqual({ batchItemFailures: [] });
    expect((await get(`/agent/${bad.id}`)).status).toBe("completed");
  });

  test("reports a batch that fails whole, and does not crash", async () => {
    stage.aws.messages.push({ messageId: "empty", body: "{}" });
    expect(await work()).toEqual({ batchItemFailures: [{ itemIdentifier: "empty" }] });
  });

  test("counts a revoked key at the first run that meets it", async () => {
    stage.provider.script = () => ({ status: 401 });
    const { id } = await start();
    await work();
    expect((await get(`/agent/${id}`)).status).toBe("failed");
    await expect
      .poll(() => logged("Worker").filter((line) => "ProviderUnavailable" in line))
      .toMatchObject([{ ProviderUnavailable: 1 }]);
  });

  test("yields near its deadline, and the next one finishes the run", async () => {
    stage.provider.script = () => ({ text: "King", hang: true });
    const { id } = await start();
    expect(await work({ remainingMs: 20_500 })).toEqual({ batchItemFailures: [] });
    expect(stage.aws.messages).toMatchObject([{ body: expect.stringContaining(id) }]);

    stage.provider.script = () => ({ text: ANSWER });
    await work();
    expect(await get(`/agent/${id}`)).toMatchObject({ content: ANSWER, credits: { charged: 1 } });
  });
});

describe("the sweeper", () => {
  test("sends a lost wake-up again", async () => {
    const { id } = await start();
    stage.aws.messages.length = 0;
    expect(await sweep()).toEqual({ due: 1, failed: 0 });
    await work();
    expect((await get(`/agent/${id}`)).status).toBe("completed");
  });

  test("settles a run whose worker could not", async () => {
    const { id } = await start();
    stage.aws.fails = (made) => made.by === "Worker" && isWalletWrite(made);
    expect((await work()).batchItemFailures).toHaveLength(1);
    expect((await get("/v1/account")).credits).toEqual({ available: 19, held: 1 });

    expect(await sweep()).toEqual({ due: 1, failed: 0 });
    expect((await get(`/agent/${id}`)).status).toBe("completed");
    expect((await get("/v1/account")).credits).toEqual({ available: 19, held: 0 });
  });

  test("voids a run that the API could neither accept nor void itself", async () => {
    // Long enough to be stored apart from its run.
    const long = PROMPT.repeat(200);
    stage.aws.fails = ({ input }) => String(input.UpdateExpression).includes("holds");
    expect((await post(long)).status).toBe(500);
    expect(await sweep()).toEqual({ due: 0, failed: 0 });

    stage.aws.fails = (made) => made.by === "Api" && isWalletWrite(made);
    expect((await post(long)).status).toBe(500);
    expect(await sweep()).toEqual({ due: 1, failed: 0 });
    expect((await get("/v1/runs")).data).toEqual([]);
    expect((await get("/v1/account")).credits).toEqual({ available: 20, held: 0 });
  });
});

// These read what the tests above left, so they need the whole file to have run.
describe("in all of that", () => {
  test.for(FUNCTIONS)(
    "%s ran on Node 24, and made only calls that its role allows",
    async (name) => {
      expect((await lambdas[name].inspect()).node).toMatch(/^v24\./);
      const made = stage.aws.calls.filter(({ by }) => by === name);
      expect(made).not.toEqual([]);
      expect(made.filter(({ allowed }) => !allowed).map(({ needs }) => needs)).toEqual([]);
    },
  );

  test.for<[FunctionName, string[]]>([
    ["Api", []],
    // Lambda's poller makes the first three. The last is for agents with memory, which can forget.
    [
      "Worker",
      ["sqs:ReceiveMessage", "sqs:DeleteMessage", "sqs:GetQueueAttributes", "dynamodb:DeleteItem"],
    ],
    ["Sweeper", []],
  ])("%s used all that its role allows, but for %j", ([name, spare]) => {
    const used = stage.aws.calls.filter(({ by }) => by === name).map(({ needs }) => needs);
    const unused = grantsOf(stage.graph, name).filter((grant) => !used.includes(grant));
    expect(unused.map((grant) => grant.split(" ")[0]).sort()).toEqual(spare.toSorted());
  });

  test.for<[FunctionName, string[]]>([
    ["Api", []],
    ["Worker", ["@anthropic-ai"]],
    ["Sweeper", []],
  ])("%s loaded no heavy SDK but %j", async ([name, expected]) => {
    const sources = await sourcesLoadedBy(name, lambdas[name]);
    expect(sources).toContain("node_modules/@aws-sdk/client-dynamodb/");
    const heavy = ["@anthropic-ai", "openai", "@modelcontextprotocol", "stripe", "dynalite"];
    expect(heavy.filter((sdk) => sources.includes(`node_modules/${sdk}/`))).toEqual(expected);
  });

  test.for<FunctionName>(["Api", "Worker"])(
    "%s starts without what few calls need",
    async (name) => {
      const rare = ["@aws-sdk/client-sqs", "@cfworker", "metadata/src/billing", "admin-routes"];
      const sources = await sourcesLoadedBy(name, await stage.start(name, { listModules: true }));
      expect(sources).toContain("core/src/usecases/runs/");
      expect(rare.filter((source) => sources.includes(source))).toEqual([]);
    },
  );

  test("the worker's tools find its secrets in the environment, and the API holds none", async () => {
    const { apiKey } = stage.provider;
    expect((await lambdas.Worker.inspect()).variables.ANTHROPIC_API_KEY).toBe(apiKey);
    const { variables } = await lambdas.Api.inspect();
    for (const key of [apiKey, ADMIN_KEY]) expect(JSON.stringify(variables)).not.toContain(key);
  });

  test("every line of every log was JSON, and held no key, prompt or answer", () => {
    const text = JSON.stringify(FUNCTIONS.map(logged));
    for (const secret of [...keys, stage.provider.apiKey, "Kingfisher", "Plan the"]) {
      expect(text).not.toContain(secret);
    }
  });

  test("the metrics added up, under the names and dimensions that the alarms watch", () => {
    const records = FUNCTIONS.flatMap(logged).filter((line) => "_aws" in line);
    const sum = (metric: string) => records.reduce((total, line) => total + (line[metric] ?? 0), 0);
    const charges = stage.aws.calls.filter(({ input }) =>
      /"type":"charge"/.test(input.Item?.json?.S),
    );
    const byRun = new Map(
      charges.map(({ input }) => JSON.parse(input.Item.json.S)).map((c) => [c.id, c]),
    );
    const ledger = [...byRun.values()];
    expect(sum("RunsClosed")).toBe(ledger.length);
    expect(sum("CreditsCharged")).toBe(-ledger.reduce((total, { amount }) => total + amount, 0));
    for (const metric of [
      "RequestLatency",
      "RunDuration",
      "InputTokens",
      "OutputTokens",
      "Faults",
    ]) {
      expect(sum(metric), metric).toBeGreaterThan(0);
    }

    const watched = all(stage.graph, "cloudwatch/metricAlarm")
      .map(({ state }) => state)
      .filter(({ namespace }) => !namespace.startsWith("AWS/"));
    for (const { namespace, dimensions, metricName } of watched) {
      // No Stripe event arrives here, no mail is sent, and the stage spends next to nothing.
      const name = /^(Stripe|Mails|StageSpending)/.test(metricName) ? "Faults" : metricName;
      const record = records.find((line) => name in line);
      expect(record, name).toMatchObject(dimensions);
      const [{ Namespace, Dimensions }] = record?._aws.CloudWatchMetrics ?? [];
      expect([Namespace, Dimensions[0].sort()]).toEqual([
        namespace,
        Object.keys(dimensions).sort(),
      ]);
    }
  });
});
