import { execFile } from "node:child_process";
import { cp, mkdtemp, readdir, readFile, rm, symlink, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { afterAll, beforeAll, expect, it, vi } from "vitest";
import { newAgent } from "./new-agent.ts";

const repo = fileURLToPath(new URL("../../../..", import.meta.url));
const agents = "packages/core/src/agents";
const names = ["meeting-notes", "import", "it", "report-2", "reports", `z${"-long".repeat(9)}`];
let root: string;

async function run(command: string, ...args: string[]) {
  const bin = join(repo, "node_modules/.bin", command);
  await promisify(execFile)(bin, args, { cwd: root }).catch(({ stdout, stderr }) => {
    throw new Error(`${command} failed:\n${stdout}${stderr}`);
  });
}

beforeAll(async () => {
  vi.spyOn(console, "log").mockImplementation(() => {});
  root = await mkdtemp(join(tmpdir(), "faregate-new-agent-"));
  for (const path of ["packages/core", "biome.json", "tsconfig.json", "package.json"]) {
    await cp(join(repo, path), join(root, path), { recursive: true });
  }
  await symlink(join(repo, "node_modules"), join(root, "node_modules"), "junction");
  // This checkout may have agents of its own under the same names.
  for (const name of names) await rm(join(root, agents, name), { recursive: true, force: true });
  await writeFile(join(root, agents, "list.ts"), 'export { report } from "./report/agent.ts";\n');
  for (const name of names) await newAgent(name, { root });
});

afterAll(() => rm(root, { recursive: true, force: true }));

it("adds one line to the list for each agent", async () => {
  const list = await readFile(join(root, agents, "list.ts"), "utf8");
  expect(list.trim().split("\n")).toHaveLength(names.length + 1);
  expect(list).toContain('export { meetingNotes } from "./meeting-notes/agent.ts";');
  expect(list).toContain('export { importAgent } from "./import/agent.ts";');
});

it("writes code that passes the linter and the type checker", async () => {
  const paths = ["list.ts", ...names].map((name) => `${agents}/${name}`);
  await run("biome", "check", "--error-on-warnings", "--vcs-enabled=false", ...paths);
  const project = { extends: "./tsconfig.json", include: [`${agents}/index.ts`] };
  await writeFile(join(root, "agents.json"), JSON.stringify(project));
  await run("tsc", "--project", "agents.json");
});

it("writes a test that passes", async () => {
  await run("vitest", "run", `${agents}/meeting-notes/`, `${agents}/it/`);
});

it.each([
  ["Meeting Notes", /lower-case/],
  ["../outside", /lower-case/],
  ["", /lower-case/],
  ["notes-", /single dashes/],
  ["health", /reserved/],
  ["report", /taken/],
  ["report2", /taken/],
])("refuses %j and writes nothing", async (name, message) => {
  const before = await readdir(join(root, agents));
  await expect(newAgent(name, { root })).rejects.toThrow(message);
  expect(await readdir(join(root, agents))).toEqual(before);
});
