import { spawnSync } from "node:child_process";
import { copyFileSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { expect, it, onTestFinished } from "vitest";

function lint(file, source) {
  const root = mkdtempSync(join(tmpdir(), "faregate-lint-"));
  onTestFinished(() => rmSync(root, { recursive: true }));
  mkdirSync(join(root, "packages/core"), { recursive: true });
  for (const name of ["biome.json", ".gitignore", "packages/core/layers.grit"])
    copyFileSync(name, join(root, name));
  const path = join(root, "packages/core/src", file);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, `import { thing } from "${source}";\n\nexport const used = thing;\n`);
  return spawnSync(resolve("node_modules/.bin/biome"), ["lint", "--colors=off", "."], {
    cwd: root,
    encoding: "utf8",
  });
}

it.each([
  ["usecases/runs/a.ts", "@aws-sdk/client-dynamodb"],
  ["usecases/runs/a.ts", "openai"],
  ["domain/a.ts", "stripe"],
  ["engine/a.ts", "@anthropic-ai/sdk/resources/messages"],
  ["agents/intake/a.ts", "hono"],
])("the linter rejects %s importing %s", (file, source) => {
  const { status, stderr } = lint(file, source);
  expect(stderr).toContain("depend on ports");
  expect(status).toBe(1);
});

it.each([
  ["usecases/runs/a.ts", "../ports.ts"],
  ["adapters/secondary/a.ts", "@aws-sdk/client-dynamodb"],
])("the linter allows %s importing %s", (file, source) => {
  expect(lint(file, source).status).toBe(0);
});
