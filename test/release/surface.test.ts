// A program written against a release keeps working. When one of these fails, restore what the
// message names: the records are never edited.
import { resolve } from "node:path";
import { startStack } from "@faregate/cli/local/stack";
import * as library from "faregate";
import * as client from "faregate/client";
import { API } from "typescript/sync";
import { expect, it, onTestFinished } from "vitest";
import manifest from "../../package.json" with { type: "json" };
import { testDatabase } from "../support/table.ts";
import { releases } from "./releases.ts";
import { describeCommands } from "./surface/commands.ts";
import { describeExports } from "./surface/exports.ts";
import { describeRoutes, openApiOf } from "./surface/routes.ts";
import { breaks, parse } from "./surface/shapes.ts";

const ROOT = resolve(import.meta.dirname, "../..");

function expectNoBreaks(file, current) {
  expect(releases).not.toEqual([]);
  for (const { version, read } of releases)
    expect(breaks(read(file), current), version).toEqual([]);
}

it("keeps the types of every export", () => {
  expectNoBreaks("exports.txt", describeExports(ROOT));
});

it("keeps every route, with what it takes and gives", async () => {
  const { table, close } = await testDatabase();
  onTestFinished(close);
  expectNoBreaks("routes.txt", describeRoutes(await openApiOf({ library, startStack, table })));
});

it("keeps every command, argument and flag", () => {
  expectNoBreaks("commands.txt", describeCommands(ROOT));
});

it.each(releases)("exports the values of $version at run time", ({ read }) => {
  const shapes = parse(read("exports.txt"));
  const modules = { faregate: library, "faregate/client": client };
  for (const entry of shapes.get("package").keys()) {
    const values = [...shapes.get(entry).keys()].filter((name) => !name.startsWith("type "));
    expect(values.filter((name) => modules[entry][name] === undefined)).toEqual([]);
    expect(Object.keys(manifest.exports)).toContain(entry.replace("faregate", "."));
  }
});

it.each(releases)("compiles and runs a program written against $version", async ({ path }) => {
  const compiler = new API({ cwd: ROOT });
  onTestFinished(() => compiler.close());
  const file = path("program.ts");
  const { options } = compiler.parseConfigFile(resolve(ROOT, "tsconfig.json"));
  const errors = compiler.createProgram([file], options).getSemanticDiagnostics(file);
  expect(errors.map(({ startPosition, text }) => `${startPosition.line + 1}: ${text}`)).toEqual([]);

  const { table, close } = await testDatabase();
  onTestFinished(close);
  const { config, main } = await import(file);
  const adminKey = "admin-key-for-tests";
  const log = { info() {}, error: console.error };
  const stack = await startStack({ config, table, env: {}, port: 0, adminKey, log });
  onTestFinished(stack.stop);
  await main(stack.url, adminKey);
});
