import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, it, onTestFinished, vi } from "vitest";
import { ROOT, tempFolder } from "../../../../test/command/command.ts";
import { projectName } from "../project/manifest.ts";
import { dependencyOn } from "../project/own-source.ts";
import { init } from "./init.ts";

// test/package runs `init` from real installs. These projects have Faregate already, so none is packed.
const INSTALLED = '{"dependencies": {"faregate": "file:../faregate.tgz"}}';

function folderWith(files) {
  const root = tempFolder();
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
  }
  return root;
}

const filesIn = (root) =>
  Object.fromEntries(
    readdirSync(root, { recursive: true })
      .filter((path) => statSync(join(root, path)).isFile())
      .map((path) => [path, readFileSync(join(root, path), "utf8")]),
  );

async function said(root) {
  const log = vi.spyOn(console, "log").mockImplementation(() => {});
  onTestFinished(() => log.mockRestore());
  await init(root, { install: false });
  return log.mock.calls.join("\n");
}

it("writes a project, and changes nothing when it is run again", async () => {
  const root = folderWith({ "package.json": INSTALLED });
  expect(await said(root)).toMatch(/cd ".*"\n {2}npm install\n {2}npm run dev/);
  const files = filesIn(root);
  expect(Object.keys(files).sort()).toEqual([
    ".env.example",
    ".gitignore",
    ...["agent.test.ts", "agent.ts", "prompt.ts", "tools.ts"].map(
      (name) => `agents/editor/${name}`,
    ),
    "agents/list.ts",
    "faregate.config.ts",
    "package.json",
    "sst.config.ts",
    "tsconfig.json",
  ]);
  expect(files["package.json"]).not.toContain('"*"');
  await said(root);
  expect(filesIn(root)).toEqual(files);
});

it("keeps the user's files, scripts and versions, and says what they lack", async () => {
  const own = {
    "faregate.config.ts": "// Mine",
    "tsconfig.json": "{}",
    ".gitignore": "/node_modules/\r\n.sst",
  };
  const manifest = {
    scripts: { start: "node app.js", test: 'echo "Error: no test specified" && exit 1' },
    devDependencies: { faregate: "1.0.0", zod: "4.0.0" },
  };
  const root = folderWith({
    ...own,
    "package.json": `\ufeff${JSON.stringify(manifest, null, "\t")}`,
  });
  const output = await said(root);

  const files = filesIn(root);
  expect(files).toMatchObject(own);
  expect(Object.keys(files).join()).not.toContain("agents/");
  expect(files["package.json"]).toContain('\n\t"scripts"');
  const after = JSON.parse(files["package.json"]);
  expect(after).toMatchObject({
    ...manifest,
    scripts: { start: "node app.js", test: "vitest run" },
  });
  expect(after.dependencies).toEqual({});
  expect(output).toContain(".gitignore: .env, .faregate, sst-env.d.ts");
  expect(output).toContain('Your "start" script was kept');
});

it("refuses a broken package.json, a file and the checkout, and writes nothing", async () => {
  const root = folderWith({ "package.json": "{" });
  await expect(said(root)).rejects.toThrow("package.json is not valid");
  await expect(said(join(root, "package.json"))).rejects.toThrow("is a file");
  await expect(said(ROOT)).rejects.toThrow("own checkout");
  expect(filesIn(root)).toEqual({ "package.json": "{" });
});

it.each([
  ["My Café Shop!", "my-cafe-shop"],
  ["2026_agents", "agents"],
  ["a-name-of-twenty-or-more-letters", "a-name-of-twenty-or"],
  ["商店", "shop"],
  ["Faregate", "shop"],
])("names the project in %j %j", (folder, name) => {
  expect(projectName(join("/", folder))).toBe(name);
});

function installedFrom(resolved) {
  const prefix = folderWith({
    "node_modules/.package-lock.json": JSON.stringify({
      packages: { "node_modules/faregate": { resolved } },
    }),
    "node_modules/faregate/package.json":
      '{"name": "faregate", "version": "1.2.3", "scripts": {"prepare": "exit 1"}}',
    "node_modules/faregate/dist/index.js": "",
    "node_modules/faregate/node_modules/other/index.js": "",
  });
  return { root: join(prefix, "node_modules/faregate"), version: "1.2.3" };
}

it.each([
  [
    "git+ssh://git@git.invalid/me/faregate.git#abc",
    "git+ssh://git@git.invalid/me/faregate.git#abc",
  ],
  ["https://registry.invalid/faregate/-/faregate-1.2.3.tgz", "1.2.3"],
])("depends on a copy from %s as %s", async (resolved, dependency) => {
  expect(await dependencyOn(installedFrom(resolved), tempFolder())).toBe(dependency);
});

it("packs a copy whose address holds a token, and never over another", async () => {
  const own = installedFrom("git+https://me:token@git.invalid/faregate.git#abc");
  const cwd = tempFolder();
  expect(await dependencyOn(own, cwd)).toBe("file:vendor/faregate-1.2.3.tgz");
  const listed = execFileSync("tar", ["tzf", "vendor/faregate-1.2.3.tgz"], {
    cwd,
    encoding: "utf8",
  });
  expect(listed.trim().split("\n").sort()).toEqual([
    "package/dist/index.js",
    "package/package.json",
  ]);
  await expect(dependencyOn(own, cwd)).rejects.toThrow("exists");
});
