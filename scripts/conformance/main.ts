import { readFile } from "node:fs/promises";
import { join, resolve } from "node:path";
import * as z from "zod";
import { compare } from "./compare.ts";
import { recordingSchema } from "./manifest.ts";
import { replay } from "./replay.ts";

async function main(argument: string | undefined): Promise<boolean> {
  if (!argument) throw new Error("Usage: npm run conformance -- <folder with manifest.json>");
  // npm runs scripts from the project's root, and notes where the user was.
  const folder = resolve(process.env.INIT_CWD ?? ".", argument);
  const manifest = JSON.parse(await readFile(join(folder, "manifest.json"), "utf8"));
  // A manifest that is a bare list has no expected values, and its streams are played as whole runs.
  const asRuns = Array.isArray(manifest);
  const files = z
    .array(z.looseObject({ file: z.string() }))
    .parse(asRuns ? manifest : manifest.files);
  if (files.length === 0) throw new Error("The manifest lists no recordings.");
  const check = asRuns ? (await import("./whole-run.ts")).checkRun : checkReply;

  let passed = 0;
  for (const entry of files) {
    const problems = await check(folder, entry).catch((error: Error) => [error.message]);
    console.log(`${problems.length === 0 ? "ok  " : "FAIL"}  ${entry.file}`);
    for (const problem of problems) console.log(`        ${problem}`);
    if (problems.length === 0) passed += 1;
  }
  console.log(`\n${passed} of ${files.length} recordings give their expected values.`);
  return passed === files.length;
}

async function checkReply(folder: string, entry: unknown): Promise<string[]> {
  const recording = recordingSchema.parse(entry);
  const payloads = await readFile(join(folder, recording.file), "utf8");
  return compare(recording, await replay(recording, payloads));
}

try {
  process.exitCode = (await main(process.argv[2])) ? 0 : 1;
} catch (error) {
  console.error(error instanceof z.ZodError ? z.prettifyError(error) : (error as Error).message);
  process.exitCode = 1;
}
