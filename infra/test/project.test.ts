import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { startFakeBedrock } from "../../packages/core/test/support/fake-bedrock.ts";
import { startFakeProvider } from "../../packages/core/test/support/fake-provider.ts";
import { restEvent, sqsEvent } from "./support/events.ts";
import { answerTo } from "./support/gateway.ts";
import { ADMIN_KEY, all, deployable, grantsOf, removeBuilds, synthesize } from "./support/graph.ts";
import type { Lambda } from "./support/lambda.ts";
import { faregate, packedProject, write } from "./support/project.ts";
import { runStage, type Stage } from "./support/stage.ts";
import type { Graph } from "./synth/types.ts";

const CLAUDE = "global.anthropic.claude-sonnet-5-5";

const agent = (name: string, head: string, instructions: string) => `
  import { readFileSync } from "node:fs";
  import { dirname, join } from "node:path";
  import { fileURLToPath } from "node:url";
  import { Agent } from "faregate";
  ${head}
  export const ${name} = new Agent({ name: "${name}", price: 1, instructions: ${instructions} });`;

/** Each reads a prompt of its own, in another spelling. Most of the files have the same name. */
const READERS: Record<string, string> = {
  url: 'readFileSync(new URL("./prompt.md", import.meta.url), "utf8")',
  folder: 'readFileSync(join(import.meta.dirname, "prompt.md"), "utf8")',
  converted: 'readFileSync(dirname(fileURLToPath(import.meta.url)) + "/prompt.md", "utf8")',
  late: '() => readFileSync(join(import.meta.dirname, ["prompt", "md"].join(".")), "utf8")',
  shared: 'readFileSync(join(import.meta.dirname, "..", "..", "texts", "shared.md"), "utf8")',
  above:
    '(() => { const top = join(import.meta.dirname, "../.."); return readFileSync(join(top, "texts/above.md"), "utf8"); })()',
  cwd: 'readFileSync("texts/cwd.md", "utf8")',
};

const FILES = {
  ...Object.fromEntries(
    Object.entries(READERS).flatMap(([name, read]) => [
      [`agents/${name}/agent.ts`, agent(name, "", read)],
      [
        read.includes("texts") ? `texts/${name}.md` : `agents/${name}/prompt.md`,
        `Prompt of ${name}.`,
      ],
    ]),
  ),
  "agents/url/.env": "PRIVATE=1",
  // The SDK throws at once if it finds no key.
  "agents/own/agent.ts": `
    import { Agent } from "faregate";
    import OpenAI from "openai";
    const client = new OpenAI();
    export const own = new Agent({
      name: "own",
      price: 1,
      async steps(_, flow) {
        const stream = await client
          .withOptions({ fetch: flow.fetch })
          .responses.create({ model: "gpt-6.1-terra", input: [{ role: "user", content: process.env.TICKETS_TOKEN }], store: false, stream: true });
        let text = "";
        for await (const event of stream) if (event.type === "response.output_text.delta") text += event.delta;
        return text;
      },
    });`,
  "agents/list.ts": [...Object.keys(READERS), "own"]
    .map((name) => `export { ${name} } from "./${name}/agent.js";`)
    .join("\n"),
};

let project: string;
beforeAll(async () => {
  project = await packedProject();
}, 600_000);
afterAll(() => {
  removeBuilds();
  rmSync(dirname(project), { recursive: true });
});

/** A project beside that one, with its packages and its stack, and these files. */
function variant(files: Record<string, string>): string {
  const folder = join(dirname(project), crypto.randomUUID());
  const copied = ["package.json", "sst.config.ts"].map((name) => [
    name,
    readFileSync(join(project, name), "utf8"),
  ]);
  write(folder, { ...Object.fromEntries(copied), ...files });
  mkdirSync(join(folder, "node_modules"), { recursive: true });
  for (const name of readdirSync(join(project, "node_modules")))
    symlinkSync(join(project, "node_modules", name), join(folder, "node_modules", name));
  return folder;
}

const bytesOf = ({ bundles }: Graph, name: string) => {
  const folder = bundles[name]?.folder ?? "";
  const files = readdirSync(folder).filter((file) => file.endsWith(".mjs"));
  return files.reduce((sum, file) => sum + statSync(join(folder, file)).size, 0);
};

describe("a project made by init, on the tarball", () => {
  test("passes check, and has the types of each entry point", async () => {
    expect(await faregate(project, "check")).toMatchObject({
      code: 0,
      output: expect.stringMatching(/^Api .*\nWorker .*\nSweeper .*\nReady to deploy.\n$/),
    });
    const installed = join(project, "node_modules/faregate");
    const { exports } = JSON.parse(readFileSync(join(installed, "package.json"), "utf8"));
    for (const entry of ["./aws", "./sst", "./testing"]) {
      for (const file of Object.values<string>(exports[entry]))
        expect(existsSync(join(installed, file)), file).toBe(true);
    }
  });

  test("has an API no larger than the checkout's, with no local database or model SDK", async () => {
    const secrets = { FAREGATE_ADMIN_KEY: ADMIN_KEY, OPENAI_API_KEY: "sk-openai" };
    const [own, checkout] = await Promise.all([
      deployable({ stage: "dev", secrets, project }),
      deployable({ stage: "dev", secrets, options: { console: false } }),
    ]);
    console.log(`API bundle: ${bytesOf(own, "Api")} bytes, against ${bytesOf(checkout, "Api")}`);
    expect(bytesOf(own, "Api")).toBeLessThanOrEqual(bytesOf(checkout, "Api"));
    const sources = Object.values(own.bundles.Api?.chunks ?? {}).join();
    expect(sources).toContain("agents/editor/agent.ts");
    expect(sources).not.toMatch(/dynalite|node_modules\/(openai|@anthropic-ai)\//);
    expect(own.outputs.console).toMatch(/^https:/);
  });
});

describe("its own bundles, with Bedrock for a model", () => {
  let stage: Stage;
  let bedrock: Awaited<ReturnType<typeof startFakeBedrock>>;
  let api: Lambda;
  let worker: Lambda;
  let key: string;

  async function call(method: string, target: string, apiKey: string, body?: object) {
    const headers: [string, string][] = [["x-api-key", apiKey]];
    const bytes = body && Buffer.from(JSON.stringify(body));
    return (await answerTo(api, restEvent({ stage: "dev", method, target, headers, body: bytes })))
      .json;
  }

  async function run(name: string) {
    const { id } = await call("POST", `/${name}`, key, { prompt: "Hello" });
    await worker.invoke(sqsEvent(stage.aws.messages.splice(0)));
    return call("GET", `/v1/runs/${id}`, key);
  }

  beforeAll(async () => {
    const provider = await startFakeProvider();
    // What `startLambda` gives a function in place of its role's credentials.
    bedrock = await startFakeBedrock(provider, "dummy");
    const config = readFileSync(join(project, "faregate.config.ts"), "utf8");
    const secrets = {
      ...provider.env("openai"),
      FAREGATE_ADMIN_KEY: ADMIN_KEY,
      FAREGATE_MODEL: `bedrock:${CLAUDE}`,
      BEDROCK_BASE_URL: bedrock.url,
      TICKETS_TOKEN: "the-tickets-token",
    };
    const graph = await deployable({
      stage: "dev",
      secrets,
      project: variant({ ...FILES, "faregate.config.ts": config }),
      edits: [["sst.config.ts", "workerSecrets: []", 'workerSecrets: ["TICKETS_TOKEN"]']],
    });
    stage = await runStage(graph, provider);
    [api, worker] = await Promise.all([stage.start("Api"), stage.start("Worker")]);
    key = (await call("POST", "/v1/admin/accounts", ADMIN_KEY, { name: "Acme", credits: 20 }))
      .api_key;
  });
  afterAll(async () => {
    bedrock?.close();
    await stage?.close();
  });

  test.for(Object.keys(READERS))("complete a run of `%s`, with its own prompt", async (name) => {
    expect(await run(name), worker.lines.join("\n")).toMatchObject({
      status: "completed",
      content: "Hello.",
      credits: { charged: 1 },
    });
    const { body = "", scope } = bedrock.requests.at(-1) ?? {};
    expect(body.match(/Prompt of \w+/g)).toEqual([`Prompt of ${name}`]);
    expect(scope).toMatch(/^Worker\/\d+\/us-east-1\/bedrock\//);
  });

  test("run an SDK client that was built at import, through flow.fetch", async () => {
    stage.provider.script = () => ({ text: "Hello." });
    const done = await run("own");
    expect(done, worker.lines.join("\n")).toMatchObject({ status: "completed", content: "Hello." });
    expect(done.usage.input_tokens).toBeGreaterThan(0);
    expect(JSON.stringify(stage.provider.requests.at(-1)?.body)).toContain("the-tickets-token");
    expect(JSON.stringify(await api.inspect())).not.toContain("the-tickets-token");
  });

  test("hold no hidden file, no source and no source map", () => {
    const files = readdirSync(stage.graph.bundles.Worker?.folder ?? "", { recursive: true });
    expect(files).toContain("agents/url/prompt.md");
    expect(files.filter((file) => /\.(env|ts|map)$/.test(String(file)))).toEqual([]);
  });

  test("let the worker alone call that model, and no other", () => {
    const onBedrock = (name: "Api" | "Worker" | "Sweeper") =>
      grantsOf(stage.graph, name).filter((grant) => grant.startsWith("bedrock"));
    expect(onBedrock("Worker")).toEqual(
      ["InvokeModel", "InvokeModelWithResponseStream"].flatMap((action) => [
        `bedrock:${action} arn:aws:bedrock:*:123456789012:inference-profile/${CLAUDE}`,
        `bedrock:${action} arn:aws:bedrock:*::foundation-model/anthropic.claude-sonnet-5-5`,
      ]),
    );
    expect([...onBedrock("Api"), ...onBedrock("Sweeper")]).toEqual([]);
  });

  test("were deployed with the config's warnings", () => {
    expect(stage.graph.warnings.join()).toContain(`bedrock:${CLAUDE}`);
  });
});

const configWith = (head: string, fields = "") => `
  import { Agent, defineConfig } from "faregate";
  ${head}
  export default defineConfig({ agents: [new Agent({ name: "poet", ${fields} })] });`;

const NATIVE = {
  "node_modules/fast-hash/package.json": '{"name": "fast-hash", "gypfile": true}',
  "node_modules/fast-hash/index.js":
    'exports.hash = () => require(require("path").join(__dirname, "hash.node")).hash();',
  "faregate.config.ts": configWith(
    'import { hash } from "fast-hash";',
    "instructions: () => hash()",
  ),
};

describe("check stops, and says why, for", () => {
  test.concurrent.for<[string, Record<string, string>, RegExp]>([
    [
      "a config that is not valid",
      { "faregate.config.ts": configWith("", "price: -1") },
      /faregate.config.ts:4: .*price/s,
    ],
    [
      "a module that is missing, though imported late",
      { "faregate.config.ts": configWith("", 'instructions: () => import("left-out")') },
      /faregate.config.ts:4: Could not resolve "left-out"/,
    ],
    ["a native module", NATIVE, /"fast-hash" has native code/],
    [
      "a package that is loaded past the bundler",
      {
        "faregate.config.ts": configWith(
          'import { createRequire } from "node:module"; const load = createRequire(import.meta.url);',
          'instructions: () => load("uuid").v4()',
        ),
      },
      /loads "uuid" through createRequire/,
    ],
    [
      "a secret that only .env has",
      {
        ".env": "CRM_TOKEN=abc",
        "faregate.config.ts": configWith("", "instructions: () => process.env.CRM_TOKEN"),
      },
      /reads CRM_TOKEN, which is in .env.*workerSecrets/,
    ],
    [
      "a file that it cannot tell is read",
      {
        "data/a.csv": "a",
        "faregate.config.ts": configWith(
          'import fs from "node:fs"; fs.readFileSync(atob("ZGF0YS9hLmNzdg=="));',
        ),
      },
      /Api, Worker, Sweeper would not start on Lambda. faregate.config.ts:3: ENOENT.*a.csv.*"files"/s,
    ],
    [
      "a config that differs with a secret",
      {
        ".env": "OPENAI_API_KEY=sk-local",
        "faregate.config.ts": configWith(
          "",
          'price: process.env.OPENAI_API_KEY.startsWith("sk-") ? 2 : 1',
        ),
      },
      /disagree on the agent "poet"/,
    ],
  ])("%s", async ([, files, says], { expect }) => {
    const { code, output } = await faregate(variant(files), "check");
    expect(output).toMatch(says);
    expect(code).toBe(1);
  });
});

test("check takes a layer's package and further files from the stack, and prints warnings", async () => {
  const stack = readFileSync(join(project, "sst.config.ts"), "utf8").replace(
    "workerSecrets: [],",
    `external: ["fast-hash"], files: ["data"], layers: [new aws.lambda.LayerVersion("Hash").arn],
     environment: { BUCKET: new sst.aws.Bucket("Files").name },`,
  );
  const folder = variant({ ...NATIVE, "data/a.csv": "a", "sst.config.ts": stack });
  const { code, output } = await faregate(folder, "check");
  expect(output).toMatch(/Files +data\/a.csv.*Warning: /s);
  expect(code).toBe(0);
});

test("the deploy stops before it has a resource if a function would not start", async () => {
  const folder = variant({
    "faregate.config.ts": configWith('import OpenAI from "openai"; new OpenAI();'),
  });
  const secrets = { FAREGATE_ADMIN_KEY: ADMIN_KEY, ANTHROPIC_API_KEY: "sk-anthropic" };
  const graph = await synthesize({ stage: "dev", secrets, project: folder });
  expect(graph.error).toMatch(/would not start on Lambda. faregate.config.ts:3: .*OPENAI_API_KEY/);
  expect(all(graph, "dynamodb/table")).toEqual([]);
});
