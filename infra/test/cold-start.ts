// Prints the CPU that each function's cold start takes, over that of a function with nothing but
// the DynamoDB client. Each figure is a new process, and the rounds are interleaved.
import { join } from "node:path";
import { LAMBDA_BUNDLE } from "@faregate/cli/lambda/bundle";
import { build } from "esbuild";
import { median } from "../../bench/statistics.ts";
import { restEvent, sqsEvent } from "./support/events.ts";
import { answerTo } from "./support/gateway.ts";
import { ADMIN_KEY, one } from "./support/graph.ts";
import { type Lambda, startLambda } from "./support/lambda.ts";
import { startStage } from "./support/stage.ts";

const ROUNDS = 41;

const dialect = process.argv[2] === "openai" ? "openai" : "anthropic";
const stage = await startStage(dialect);
const samples = new Map<string, { cpuMs: number; maxRSS: number }[]>();

async function note(label: string, lambda: Lambda): Promise<void> {
  samples.set(label, [...(samples.get(label) ?? []), await lambda.inspect()]);
}

const post = (target: string, key: string, body: object) =>
  restEvent({
    stage: "dev",
    method: "POST",
    target,
    headers: [["x-api-key", key]],
    body: Buffer.from(JSON.stringify(body)),
  });

const state = one(stage.graph, "lambda/function", "Api");
const floor = { folder: join(stage.graph.bundles.Api.folder, "../Floor") };
await build({
  ...LAMBDA_BUNDLE,
  entryPoints: { bundle: join(import.meta.dirname, "support/dynamo-only.ts") },
  outdir: floor.folder,
  splitting: true,
  minify: true,
});

const admin = await stage.start("Api");
const opening = post("/v1/admin/accounts", ADMIN_KEY, { name: "Bench", credits: 1000 });
const { json: account } = await answerTo(admin, opening);
await admin.stop();

for (let round = 0; round < ROUNDS; round++) {
  const bare = await startLambda({
    name: "Api",
    folder: floor.folder,
    state,
    awsUrl: stage.aws.url,
  });
  await note("DynamoDB client, loaded", bare);
  await bare.invoke({ table: stage.graph.outputs.table });
  await note("DynamoDB client, first read", bare);
  await bare.stop();

  const api = await stage.start("Api");
  await note("API, loaded", api);
  const { status } = await answerTo(api, post("/assistant", account.api_key, { prompt: "Hello" }));
  if (status !== 202) throw new Error(`The API answered ${status}.`);
  await note("API, first 202", api);
  await api.stop();

  const worker = await stage.start("Worker");
  await note("Worker, loaded", worker);
  stage.provider.script = async () => {
    await note(`Worker, first model call (${dialect})`, worker);
    return { text: "Hello." };
  };
  await worker.invoke(sqsEvent(stage.aws.messages.splice(0)));
  await worker.stop();
}
await stage.close();

function medianOf(label: string, field: "cpuMs" | "maxRSS"): number {
  return median((samples.get(label) ?? []).map((sample) => sample[field]));
}

const ratio = (label: string, base: string) =>
  Number((medianOf(label, "cpuMs") / medianOf(`DynamoDB client, ${base}`, "cpuMs")).toFixed(2));

console.table(
  Object.fromEntries(
    [...samples.keys()].map((label) => [
      label,
      {
        "CPU ms": Math.round(medianOf(label, "cpuMs")),
        "× loaded": ratio(label, "loaded"),
        "× first read": ratio(label, "first read"),
        "peak MB": Math.round(medianOf(label, "maxRSS") / 1024),
      },
    ]),
  ),
);
