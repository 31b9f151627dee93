import { execFile } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { build } from "esbuild";
import { expect, it } from "vitest";
import { faregate, ROOT, start, tempFolder } from "../command/command.ts";

async function sh(cwd, command, ...args) {
  const done = await promisify(execFile)(command, args, { cwd, maxBuffer: 2 ** 26 }).catch(
    ({ stdout, stderr }) => {
      throw new Error(`${command} ${args.join(" ")} failed:\n${stdout}${stderr}`);
    },
  );
  return done.stdout.trim();
}

/** What a clone would have, with the changes that are not committed yet. */
async function freshClone() {
  const folder = join(tempFolder(), "faregate");
  const files = await sh(
    ROOT,
    "git",
    "ls-files",
    "-z",
    "--cached",
    "--others",
    "--exclude-standard",
  );
  for (const file of files.split("\0").filter((file) => file && existsSync(join(ROOT, file))))
    cpSync(join(ROOT, file), join(folder, file));
  return folder;
}

/** An empty folder, in which `npm install` has been run, and nothing else. */
async function projectWith(source, manifest) {
  const cwd = tempFolder();
  writeFileSync(join(cwd, "package.json"), JSON.stringify(manifest));
  await sh(cwd, "npm", "install", "--no-audit", "--no-fund", "--prefer-offline", source);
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
const local = await Runner.run(new Agent({ name: "adder", tools: [add], output }), "Add");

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

it("installs from the tarball, completes a run, and has types", async () => {
  const clone = await freshClone();
  const tarball = join(clone, (await sh(clone, "npm", "pack")).split("\n").at(-1));
  const project = await projectWith(tarball, { type: "module" });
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
  const code = await sh(installed, "sh", "-c", "cat dist/*.js dist/chunks/*.js");
  const { dependencies } = JSON.parse(readFileSync(join(installed, "package.json"), "utf8"));
  // That one is a peer of @aws-sdk/lib-dynamodb.
  const isUnused = (name) => name !== "@aws-sdk/client-dynamodb" && !code.includes(`"${name}`);
  expect(Object.keys(dependencies).filter(isUnused)).toEqual([]);

  // As after a global install: the project has no node_modules of its own.
  const elsewhere = { ...project, cwd: join(tempFolder(), "bare") };
  mkdirSync(elsewhere.cwd);
  await servesOwnAgent(elsewhere);
});

it("installs from a git URL into a CommonJS project, and completes a run", async () => {
  const clone = await freshClone();
  const git = (...args) =>
    sh(clone, "git", "-c", "user.name=Test", "-c", "user.email=test@example.invalid", ...args);
  await git("init", "--quiet");
  await git("add", ".");
  await git("commit", "--quiet", "--no-gpg-sign", "--message", "Everything");

  await servesOwnAgent(await projectWith(`git+${pathToFileURL(clone)}`, { type: "commonjs" }));
});
