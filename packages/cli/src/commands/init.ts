import { existsSync, mkdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join, relative, resolve } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { CONFIG_FILE } from "../config/load-config.ts";
import { ownPackage } from "../package-root.ts";
import { addAgent, isCheckout } from "../project/add-agent.ts";
import {
  completed,
  type Manifest,
  projectName,
  readManifest,
  SCRIPTS,
  versionIn,
  writeManifest,
} from "../project/manifest.ts";
import { npm } from "../project/npm.ts";
import { dependencyOn } from "../project/own-source.ts";
import { FIRST_AGENT, IGNORED, projectFiles } from "../project/templates.ts";

/** Writes what the folder lacks of a project, so it can also complete one, or be run again. */
export async function init(dir: string, { install }: { install: boolean }): Promise<void> {
  const root = resolve(dir);
  if (existsSync(root) && !statSync(root).isDirectory())
    throw new Error(`${root} is a file. Name a folder for the project.`);
  if (isCheckout(root))
    throw new Error(
      "This is Faregate's own checkout. Name a folder for the project, as in: init ../shop",
    );

  const own = ownPackage();
  const name = projectName(root);
  const before = readManifest(root);
  const faregate = versionIn(before, "faregate") ?? (await dependencyOn(own, root));
  const base = before ?? { name, private: true, type: "module" };
  const manifest = completed(base, readManifest(own.root), faregate);
  mkdirSync(root, { recursive: true });

  console.log(`A project in ${root}\n`);
  const report = (action: string, path: string): void =>
    console.log(`  ${action.padEnd(9)} ${path}`);
  if (isDeepStrictEqual(manifest, before)) report("kept", "package.json");
  else {
    writeManifest(root, manifest);
    report(before ? "added to" : "wrote", "package.json");
  }
  if (!versionIn(before, "faregate") && faregate.startsWith("file:vendor/"))
    report("wrote", `${faregate.slice("file:".length)} (this copy of Faregate: commit it)`);
  if (![CONFIG_FILE, "agents/list.ts"].some((path) => existsSync(join(root, path))))
    report("wrote", (await addAgent(FIRST_AGENT, root)).path);
  for (const [path, content] of Object.entries(projectFiles(name))) {
    const isNew = !existsSync(join(root, path));
    if (isNew) writeFileSync(join(root, path), content, { flag: "wx" });
    report(isNew ? "wrote" : "kept", path);
  }
  for (const note of leftToDo(root, manifest)) console.log(`\n${note}`);

  if (install) {
    console.log("\nInstalling…");
    if (!(await npm("install", root, { include: "dev", loglevel: "error", fund: "false" })))
      throw new Error(`The project is written, but npm install failed. Run it again in ${root}.`);
  }
  console.log(nextSteps(root, install));
}

/** What the files that were kept still lack. */
function leftToDo(root: string, { scripts = {} }: Manifest): string[] {
  const ignores = readFileSync(join(root, ".gitignore"), "utf8").split(/\s+/);
  const missing = IGNORED.filter(
    (name) => !ignores.some((line) => line.replace(/^\/|[/*]$/g, "") === name),
  );
  return [
    ...(missing.length > 0 ? [`Add these lines to your .gitignore: ${missing.join(", ")}`] : []),
    ...Object.entries(SCRIPTS)
      .filter(([name, line]) => scripts[name] !== line)
      .map(
        ([name, line]) =>
          `Your "${name}" script was kept. In its place, run: npx ${line.replace("&& ", "&& npx ")}`,
      ),
  ];
}

function nextSteps(root: string, isInstalled: boolean): string {
  const path = relative(".", root);
  return [
    "\nNext:\n",
    ...(path ? [`  cd ${/^[\w./\\-]+$/.test(path) ? path : `"${path}"`}`] : []),
    ...(isInstalled ? [] : ["  npm install"]),
    "  npm run dev      serves the shop on this machine, and reloads on an edit",
    "  npm test         tests your agents, with no model key",
    "  npm run check    finds what would fail on AWS",
    "  npm run deploy -- --stage dev",
    "\nFrom here to a first sale: node_modules/faregate/docs/getting-started.md",
  ].join("\n");
}
