import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { consoleFile } from "./console.ts";

function site(files) {
  const folder = mkdtempSync(join(tmpdir(), "faregate-site-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  mkdirSync(join(folder, "assets"));
  for (const name of files) writeFileSync(join(folder, name), name);
  return (path, method = "GET") =>
    consoleFile(new Request(`http://127.0.0.1${path}`, { method }), folder);
}

it("lets assets be cached for good, and the page not at all", async () => {
  const get = site(["index.html", "assets/index-a1_B.js"]);
  const [page, script] = [await get("/"), await get("/assets/index-a1_B.js")];
  expect(await page.text()).toBe("index.html");
  expect(page.headers.get("cache-control")).toBe("no-cache");
  expect(page.headers.get("content-security-policy")).toContain("frame-ancestors 'none'");
  expect(script.headers.get("cache-control")).toContain("immutable");
  expect(script.headers.get("content-type")).toContain("text/javascript");
});

it("leaves everything else to the API", async () => {
  const get = site(["index.html", "outside.js"]);
  for (const path of ["/intake", "/outside.js", "/assets/..%2Foutside.js", "/assets/gone.js"])
    expect(await get(path)).toBeUndefined();
  expect(await get("/", "POST")).toBeUndefined();
});

it("says how to build a console that is missing", async () => {
  const page = await site([])("/");
  expect(page.status).toBe(503);
  expect(await page.text()).toContain("npm run build");
});
