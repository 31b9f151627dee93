// Runs `sst.config.ts` on Pulumi's mocks and writes `graph.json`. It has a process to itself,
// because Pulumi and SST keep global state.
import { once } from "node:events";
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { dirname, join } from "node:path";
import { json } from "node:stream/consumers";
import { answerCall, idOf, outputsOf } from "./aws-answers.ts";
import { type BuildInput, sealFunction } from "./bundle-function.ts";
import { bundleProgram } from "./bundle-program.ts";
import { fromPlatform, PLATFORM, ROOT } from "./paths.ts";
import type { Edit, Graph, Job, Properties, Resource } from "./types.ts";

const [folder = "", jobText = ""] = process.argv.slice(2);
const job: Job = JSON.parse(jobText);
const pulumi = fromPlatform("@pulumi/pulumi");
const graph: Omit<Graph, "app"> = { resources: [], bundles: {}, outputs: {}, warnings: [] };
const options = new Map<string, Resource["options"]>();

/** The part of SST's binary that its components call. */
async function answerRpc(method: string, input: BuildInput): Promise<Properties> {
  if (method === "Provider.Aws.Bootstrap") return { asset: "sst-assets", state: "sst-state" };
  if (method !== "Runtime.Build") throw new Error(`There is no stand-in for ${method}.`);
  graph.bundles[input.functionID] = sealFunction(input);
  return { handler: input.handler, out: input.bundle, errors: [], sourcemaps: [] };
}

/** Pulumi wraps a secret, and every value that is made from one. */
function revealed(value: Properties): Properties {
  return JSON.parse(JSON.stringify(value), (_, part) =>
    part?.[pulumi.runtime.specialSigKey] === pulumi.runtime.specialSecretSig ? part.value : part,
  );
}

function newResource({ type, name, inputs }: Properties): Properties {
  const isZoneLookup = type === "pulumi-nodejs:dynamic:Resource" && "domain" in inputs;
  const added = isZoneLookup ? { zoneId: "ZONE" } : outputsOf(type, name, revealed(inputs));
  const state = { ...revealed(inputs), ...added };
  const given = options.get(`${type} ${name}`) ?? { dependsOn: [], parents: [] };
  graph.resources.push({ type, name, state, options: given });
  return { id: idOf(name), state: { ...inputs, ...added } };
}

/** Mocks are not told a resource's options. */
function noteOptions({ type, name, opts }: Properties): undefined {
  const dependsOn = [opts.dependsOn ?? []]
    .flat()
    .flatMap((other) => (pulumi.Resource.isInstance(other) ? [other.__name] : []));
  const { retainOnDelete } = opts;
  const parents = [];
  for (let parent = opts.parent; parent; parent = parent.__parentResource)
    parents.push(parent.__pulumiType);
  options.set(`${type} ${name}`, { parents, retainOnDelete, import: opts.import, dependsOn });
}

const rpc = createServer(async (request, response) => {
  const { method, params } = (await json(request)) as Properties;
  const reply = await answerRpc(method, params[0]).then(
    (result) => ({ result }),
    (error) => ({ error: String(error) }),
  );
  response.setHeader("connection", "close").end(JSON.stringify(reply));
});
await once(rpc.listen(0, "127.0.0.1").unref(), "listening");
process.env.SST_SERVER = `http://127.0.0.1:${(rpc.address() as AddressInfo).port}`;
for (const [name, value] of Object.entries(job.secrets)) process.env[`SST_SECRET_${name}`] = value;

const root = job.project ?? ROOT;
process.chdir(root);
const program = join(folder, "program/main.mjs");
mkdirSync(dirname(program));
symlinkSync(join(PLATFORM, "node_modules"), join(program, "../node_modules"));
console.warn = (line) => graph.warnings.push(line);

const app = { name: "", stage: job.stage, removal: "", protect: false };
const paths = { root, work: join(folder, ".sst"), platform: PLATFORM, home: folder };
const $cli = { command: "deploy", paths, state: { version: {} } };
Object.assign(globalThis, { $app: app, $dev: false, $cli });

const withOptions: Edit[] = job.options
  ? [
      [
        "sst.config.ts",
        "faregate(stage)",
        `faregate({ ...stage, ...${JSON.stringify(job.options)} })`,
      ],
    ]
  : [];
await bundleProgram(root, program, [...withOptions, ...(job.edits ?? [])]);
const { run, config } = await import(program);
Object.assign(app, await config.app({ stage: job.stage }));

const call = ({ token, inputs }: Properties): Properties =>
  answerCall(token, revealed(inputs), job);
await pulumi.runtime.setMocks({ newResource, call }, app.name, app.stage, false);

const stop = (error: unknown): void => {
  graph.error ??= error instanceof Error ? error.message : String(error);
};
process.on("unhandledRejection", stop);
// Resources go on appearing after the program has returned.
process.once("beforeExit", () => {
  writeFileSync(join(folder, "graph.json"), JSON.stringify({ app, ...graph }));
});

await pulumi.runtime
  .runInPulumiStack(() =>
    run(async () => {
      pulumi.runtime.registerStackTransformation(noteOptions);
      const outputs = await config.run();
      pulumi.output(outputs).apply((values: Properties) => Object.assign(graph.outputs, values));
      return outputs;
    }),
  )
  .catch(stop);
