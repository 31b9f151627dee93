// Builds the console in a temporary folder and moves it in, so a running stack can keep serving it.
import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { build } from "vite";
import { CONSOLE, CONSOLE_STAMP, consoleDigest, isConsoleFresh } from "./freshness.mjs";
import { put } from "./put.ts";

if (isConsoleFresh()) process.exit();

const digest = consoleDigest();
const outDir = mkdtempSync(join(tmpdir(), "faregate-console-"));
// Under a test runner it would be "test", and React's development build would be kept.
process.env.NODE_ENV = "production";
// This console talks to the stack that serves it, whatever a deploy left in the environment.
process.env.VITE_API_URL = "";

try {
  const root = join(CONSOLE, "..");
  await build({ root, logLevel: "error", build: { outDir, emptyOutDir: true } });
  const files = readdirSync(outDir, { recursive: true, encoding: "utf8" }).filter((file) =>
    statSync(join(outDir, file)).isFile(),
  );
  // The HTML page is moved last, once every asset that it links to is in place.
  const isPage = (file: string): number => Number(file === "index.html");
  for (const file of files.sort((one, other) => isPage(one) - isPage(other)))
    put(join(CONSOLE, file), readFileSync(join(outDir, file)));
  put(CONSOLE_STAMP, digest);
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  // Remove the old build: a missing console is noticed, and a stale one is not.
  rmSync(join(CONSOLE, "index.html"), { force: true });
  process.exitCode = 1;
} finally {
  rmSync(outDir, { recursive: true, force: true });
}
