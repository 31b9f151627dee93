import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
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

test("a list of raw streams is played through the whole stack, and compared with expected runs", () => {
  const folder = mkdtempSync(join(tmpdir(), "conformance-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const chunk = {
    choices: [{ delta: { content: "<think>Hm</think>Hi" }, finish_reason: "stop" }],
    usage: { prompt_tokens: 3, completion_tokens: 2 },
  };
  const files = ["right.sse", "wrong.sse", "unknown.sse"];
  const sha256 = createHash("sha256").update("Hi").digest("hex").slice(0, 16);
  const right = { answer: { length: 2, sha256 }, reasoning: true, tokens: [3, 2] };
  const wrong = { ...right, answer: { length: 2, sha256: "0" } };
  const write = (name, value) => writeFileSync(join(folder, name), JSON.stringify(value));
  for (const file of files) writeFileSync(join(folder, file), `data: ${JSON.stringify(chunk)}\n\n`);
  write(
    "manifest.json",
    files.map((file) => ({ file, dialect: "chat", model: "m" })),
  );
  write("expected-runs.json", { "right.sse": right, "wrong.sse": wrong });

  const run = spawnSync(process.execPath, ["--import", "tsx", script, folder], {
    encoding: "utf8",
  });
  expect(`${run.status} ${run.stdout}`).toMatch(
    /^1 ok +right.*FAIL +wrong.*answer: .*FAIL +unknown.*no entry.*1 of 3/s,
  );
});
