import { readdirSync, readFileSync } from "node:fs";
import { defaultExclude, type TestProjectConfiguration } from "vitest/config";

const FOLDERS: string[] = ["packages", "test"];

const here = (path: string): URL => new URL(path, import.meta.url);

function testFilesIn(folder: string): string[] {
  return readdirSync(here(folder), { withFileTypes: true }).flatMap((entry) => {
    const path = `${folder}/${entry.name}`;
    if (entry.isDirectory()) return entry.name === "node_modules" ? [] : testFilesIn(path);
    return path.endsWith(".test.ts") ? [path] : [];
  });
}

const mocking: string[] = FOLDERS.flatMap(testFilesIn).filter((path) =>
  /\bvi\.(mock|doMock)\(/.test(readFileSync(here(path), "utf8")),
);

/** Vitest 4 does not read this file by itself: `vitest.config.ts` passes the list on. */
const projects: TestProjectConfiguration[] = [
  // Loading core and warming it up costs more than most files' tests, so files share their
  // processes. A project for each package would transform and load it again for each.
  {
    extends: true,
    test: {
      name: "shared",
      include: FOLDERS.map((folder) => `${folder}/**/*.test.ts`),
      exclude: [...defaultExclude, ...mocking],
      isolate: false,
    },
  },
  // A mock cannot replace a module that is loaded already, so each of these gets a new process.
  { extends: true, test: { name: "isolated", include: mocking } },
];

export default projects;
