import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, relative, resolve } from "node:path";
import { beforeAll, expect, it } from "vitest";

const LAYERS = [
  "shared",
  "engine",
  "agents",
  "domain",
  "ports",
  "usecases",
  "adapters/secondary",
  "adapters/primary",
  "app",
];
const USE_CASES =
  "accounts catalog turns billing runs sessions webhooks onboarding worker maintenance"
    .split(" ")
    .map((folder) => `usecases/${folder}`);

/** Files of core that the test plants, by path. One run of the linter checks them all. */
const planted = new Map();
let report = "";

function plant(folder, code, name = `planted-${planted.size}`) {
  planted.set(`${folder}/${name}.ts`, code);
  return `${folder}/${name}.ts`;
}
const importing = (source) => `import { thing } from "${source}";\n\nexport const used = thing;\n`;
const pathTo = (from, to) => `${relative(from, to)}/thing.ts`.replace(/^(?!\.)/, "./");
const faultsOf = (file) => report.split("\n").filter((line) => line.includes(`src/${file}`));

/** A file for each pair of folders, in which the one imports the other. */
const pairsOf = (order) =>
  order.flatMap((from, index) =>
    order.flatMap((to, other) =>
      from === to
        ? []
        : { from, to, inOrder: other < index, file: plant(from, importing(pathTo(from, to))) },
    ),
  );
const layerPairs = pairsOf(LAYERS);
const useCasePairs = pairsOf(USE_CASES);

const refused = [
  ["usecases/runs", "@aws-sdk/client-dynamodb"],
  ["usecases/runs", "openai"],
  ["domain", "stripe"],
  ["engine", "@anthropic-ai/sdk/resources/messages"],
  ["agents/intake", "hono"],
].map(([folder, sdk]) => [`${sdk} in ${folder}`, plant(folder, importing(sdk)), "depend on ports"]);
refused.push(
  [
    "a type from a later layer",
    plant("domain/run", 'export type { Thing } from "../../ports/thing.ts";\n'),
    "A layer imports",
  ],
  [
    "a later layer that is loaded on use",
    plant("usecases/runs", 'export const thing = import("../../app/thing.ts");\n'),
    "A layer imports",
  ],
  [
    "core's own package name",
    plant("shared", importing("@faregate/core/app/api")),
    "by relative path",
  ],
  [
    "a route that reaches a repository",
    plant(
      "adapters/primary/rest",
      "export const read = (ports: Ports): Run => ports.runs.get();\n",
    ),
    "calls a use case",
  ],
  [
    "a circle of files, even of types",
    plant("engine", 'import type { B } from "./b.ts";\n\nexport type A = B[];\n', "a"),
    "cycle",
  ],
);
plant("engine", 'import type { A } from "./a.ts";\n\nexport type B = { a: A };\n', "b");
const sdkInAdapter = plant("adapters/secondary", importing("@aws-sdk/client-dynamodb"));

beforeAll(() => {
  const root = mkdtempSync(join(tmpdir(), "faregate-lint-"));
  for (const name of ["biome.json", ".gitignore", "packages/core/layers.grit"])
    cpSync(name, join(root, name));
  for (const [file, code] of planted) {
    const path = join(root, "packages/core/src", file);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, code);
  }
  const flags = ["lint", "--reporter=github", "--max-diagnostics=none", "."];
  const biome = resolve("node_modules/.bin/biome");
  report = spawnSync(biome, flags, { cwd: root, encoding: "utf8" }).stdout;
  rmSync(root, { recursive: true });
});

it.each(LAYERS)("%s may import only the layers above it", (layer) => {
  for (const { to, inOrder, file } of layerPairs.filter(({ from }) => from === layer)) {
    const isForbidden = ["agents", "adapters/secondary"].includes(to) && layer !== "app";
    const isAllowed = inOrder && !isForbidden;
    if (layer === "adapters/secondary" && to === "usecases") expect(faultsOf(file)).toHaveLength(1);
    else expect(faultsOf(file), to).toHaveLength(isAllowed ? 0 : 1);
  }
});

it.each(USE_CASES)("%s may import only the use cases before it", (folder) => {
  for (const { to, inOrder, file } of useCasePairs.filter(({ from }) => from === folder))
    expect(faultsOf(file), to).toHaveLength(inOrder ? 0 : 1);
});

it.each(refused)("the linter refuses %s", (_, file, message) => {
  expect(faultsOf(file)).toEqual([expect.stringMatching(new RegExp(`^::error.*${message}`))]);
});

it("the linter allows an SDK in an adapter", () => {
  expect(faultsOf(sdkInAdapter)).toEqual([]);
});
