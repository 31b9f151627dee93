import { execFile } from "node:child_process";
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { dirname, join, resolve } from "node:path";
import { promisify } from "node:util";
import { afterAll, expect, it, vi } from "vitest";

const pages = [
  "README.md",
  ...readdirSync("docs")
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];

// Inside the project, so that "faregate" means this checkout.
mkdirSync(".cache", { recursive: true });
const folder = resolve(mkdtempSync(".cache/examples-"));
afterAll(() => rmSync(folder, { recursive: true }));

// A block that starts with its path belongs to a project. test/package runs those of the guide.
// One from sst.config.ts needs SST's globals, and is not run.
const examples = pages.flatMap((page) =>
  [
    ...readFileSync(page, "utf8").matchAll(
      /^```ts\n(?!\/\/ (?:agents\/|sst\.config))(.*?)^```$/gms,
    ),
  ].map(([, source], index) => {
    const name = `${page.replace(/\W/g, "-")}-${index + 1}.ts`;
    writeFileSync(join(folder, name), source);
    return name;
  }),
);

it("compiles the docs' examples, and the Stripe fixtures against the SDK's types", async () => {
  expect(examples.length).toBeGreaterThan(5);
  const files = [...examples, resolve("test/billing/stripe-customer.ts")];
  writeFileSync(
    join(folder, "tsconfig.json"),
    JSON.stringify({ extends: resolve("tsconfig.json"), include: [], exclude: [], files }),
  );
  const compiled = await promisify(execFile)("node_modules/.bin/tsc", ["-p", folder]).catch(
    (failed) => failed,
  );
  expect([compiled.stdout, compiled.code]).toEqual(["", undefined]);
});

it.each(examples)("runs %s", async (name) => {
  vi.stubEnv("FAREGATE_MODEL", "offline");
  vi.spyOn(console, "log").mockImplementation(() => {});
  await expect(import(join(folder, name))).resolves.toBeDefined();
});

it.each(pages)("has no broken link in %s", (page) => {
  const anchorsOf = (path) =>
    [...readFileSync(path, "utf8").matchAll(/^#+ (.*)$/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const broken = [
    ...readFileSync(page, "utf8").matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g),
  ].filter(([, file, anchor]) => {
    const path = file ? join(dirname(page), file) : page;
    return !existsSync(path) || (anchor && !anchorsOf(path).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});
