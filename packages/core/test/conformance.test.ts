import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, onTestFinished, test } from "vitest";

const script = fileURLToPath(new URL("../../../scripts/conformance/main.ts", import.meta.url));

function conformance(...texts: string[]): string {
  const folder = mkdtempSync(join(tmpdir(), "conformance-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const chunk = { choices: [{ delta: { content: "Hi" }, finish_reason: "stop" }] };
  const files = texts.map((text) => ({
    file: "hi.jsonl",
    dialect: "openai-chat",
    expected: { text, toolCalls: [], stopReason: "stop" },
  }));
  writeFileSync(join(folder, "hi.jsonl"), JSON.stringify(chunk));
  writeFileSync(join(folder, "manifest.json"), JSON.stringify({ files }));
  const run = spawnSync(process.execPath, ["--import", "tsx", script, folder], {
    encoding: "utf8",
  });
  return `${run.status} ${run.stdout}${run.stderr}`;
}

test("conformance passes only when there are recordings, and all of them match", () => {
  expect(conformance("Hi")).toMatch(/^0 .*1 of 1/s);
  expect(conformance("Hi", "Bye")).toMatch(/^1 .*expected "Bye", got "Hi".*1 of 2/s);
  expect(conformance()).toMatch(/^1 .*no recordings/);
});
