import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { expect, it } from "vitest";
import { faregate, ROOT, start, tempFolder } from "../command/command.ts";
import { freshClone, opensShop, sh } from "./shop.ts";

/** A project that `init` did not write, with the same packages installed. */
function projectBeside(shop, manifest) {
  const cwd = tempFolder();
  writeFileSync(join(cwd, "package.json"), JSON.stringify(manifest));
  symlinkSync(join(shop.cwd, "node_modules"), join(cwd, "node_modules"), "junction");
  return { cwd, bin: [join(cwd, "node_modules/.bin/faregate")] };
}

async function servesOwnAgent(project) {
  expect(await faregate(["new-agent", "meeting-notes"], project)).toMatchObject({ code: 0 });
  const stack = await start([], project);
  for (const agent of ["intake", "meeting-notes"]) {
    const { stdout, stderr } = await faregate(
      ["run", agent, "A site, by March", "--json"],
      project,
    );
    expect(JSON.parse(stdout || "{}"), stderr).toMatchObject({ agent, status: "completed" });
  }
  const text = async (path) => {
    const response = await fetch(new URL(path, stack.url));
    expect(response.status, path).toBe(200);
    return response.text();
  };
  const [, script] = /<script[^>]* src="([^"]+)"/.exec(await text("/"));
  expect(await text(script)).not.toMatch(/^<!doctype/i);
  expect(await text("/docs")).toContain("/meeting-notes");
  return stack;
}

const CONSUMER = `
import { Agent, Runner, tool } from "faregate";
import { ApiError, Faregate, type Run } from "faregate/client";
import * as z from "zod";

const add = tool({
  name: "add",
  description: "Adds",
  parameters: z.object({ a: z.number() }),
  // @ts-expect-error: the arguments have the schema's type, and are not \`any\`
  execute: ({ a, b }) => a + (b ?? 1),
});
const output = z.object({ sum: z.number() });
const adder = new Agent({ name: "adder", tools: [add], output });
const local = await Runner.run(adder, "Add");
if (local.status === "completed") local.output.sum.toFixed();

const front = await Runner.run(adder.clone({ name: "front", handoffs: [adder] }), "Add");
// @ts-expect-error: after a handoff, the output is another agent's
if (front.status === "completed") void front.output.sum;
if (front.stopReason === "end_turn") front.output.sum.toFixed();

export const nested = new Agent({
  name: "nested",
  steps: async (input, { runAgent }) => (await runAgent(adder, input)).sum.toFixed(),
});

export async function remote(baseUrl: string, apiKey: string): Promise<Run["status"]> {
  const client = new Faregate({ baseUrl, apiKey });
  const run = await client.run<{ score: number }>("intake", "A site");
  if (run.status === "completed") run.output.score.toFixed();
  // @ts-expect-error: a run has no such field
  for await (const { nothing } of client.runs.list()) void nothing;
  await client.runs.get("run_none").catch((error) => {
    if (!(error instanceof ApiError)) throw error;
  });
  return run.status;
}
export const status = local.status;
`;

it("opens a shop from the tarball, and has types", async () => {
  const clone = await freshClone();
  const tarball = join(clone, (await sh(clone, "npm", "pack")).split("\n").at(-1));
  const shop = await opensShop(clone, `file:${tarball}`);
  expect(shop.dependencies.faregate).toMatch(/^file:vendor\//);
  const agent = join(shop.cwd, "agents/triage/agent.ts");
  const working = readFileSync(agent, "utf8");
  await shop.dev.after(/No key\n +at agents.triage.agent.ts:1:\d+\nStill serving/, () =>
    writeFileSync(agent, `throw new Error("No key");\n${working}`),
  );
  await shop.dev.stop();
  writeFileSync(join(shop.cwd, "consumer.ts"), CONSUMER);
  writeFileSync(agent, working);
  await shop.run("npx tsc");

  await servesOwnAgent(projectBeside(shop, { type: "commonjs" }));
  const project = projectBeside(shop, { type: "module" });
  const { cwd } = project;
  const stack = await servesOwnAgent(project);

  writeFileSync(join(cwd, "consumer.ts"), CONSUMER);
  const compilerOptions = { strict: true, module: "nodenext", target: "es2022", outDir: "out" };
  writeFileSync(join(cwd, "tsconfig.json"), JSON.stringify({ compilerOptions }));
  await sh(cwd, join(ROOT, "node_modules/.bin/tsc"));
  const program = `import { remote, status } from "./out/consumer.js";
    console.log(status, await remote("${stack.url}", "${stack.key}"));`;
  const ran = await faregate(["--input-type=module", "-e", program], {
    cwd,
    bin: [process.execPath],
  });
  expect(ran.stdout, ran.stderr).toBe("completed completed\n");

  const { metafile } = await build({
    stdin: { contents: 'export * from "faregate/client";', resolveDir: cwd },
    bundle: true,
    platform: "browser",
    write: false,
    metafile: true,
  });
  expect(Object.keys(metafile.inputs).join()).not.toContain("zod");

  const installed = join(cwd, "node_modules/faregate");
  // The Lambda functions are bundled from the sources that the package ships.
  const code = await sh(
    installed,
    "sh",
    "-c",
    "cat dist/*.js dist/chunks/*.js $(find packages/*/src -name '*.ts')",
  );
  const { dependencies } = JSON.parse(readFileSync(join(installed, "package.json"), "utf8"));
  // That one is a peer of @aws-sdk/lib-dynamodb.
  const isUnused = (name) =>
    name !== "@aws-sdk/client-dynamodb" && !code.includes(`"${name.replace("@types/", "")}`);
  expect(Object.keys(dependencies).filter(isUnused)).toEqual([]);

  // As after a global install: the project has no node_modules of its own.
  const elsewhere = { ...project, cwd: join(tempFolder(), "bare") };
  mkdirSync(elsewhere.cwd);
  await servesOwnAgent(elsewhere);
});
