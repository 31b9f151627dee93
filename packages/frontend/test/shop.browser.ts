// A branded shop, as its buyer meets it. With SCREENSHOTS set to a folder, each step is saved.
import { join } from "node:path";
import { expect, it } from "vitest";
import { caller } from "../../../test/support/http.ts";
import { testStack } from "../../../test/support/stack.ts";
import { loopbackServer } from "../../core/test/support/loopback-server.ts";
import { sees, violations, withBrowser } from "./support/browser.ts";

const open = withBrowser();
const folder = process.env.SCREENSHOTS;

it("shows a brand as text, loads its logo and no other image, and keeps the old addresses", async () => {
  const svg =
    '<svg xmlns="http://www.w3.org/2000/svg" width="8" height="8"><circle cx="4" cy="4" r="4"/></svg>';
  const serve = (_, response) =>
    response.writeHead(200, { "content-type": "image/svg+xml" }).end(svg);
  const [host, other] = await Promise.all([loopbackServer(serve), loopbackServer(serve)]);
  const name = "<b>Tom</b> & Jerry's very long name for a small shop";
  const stack = await testStack({
    config: { brand: { name, color: "#000", logo: `${host.url}/logo.svg` } },
  });
  const look = { viewport: { width: 360, height: 740 }, colorScheme: "dark" };
  const page = await open({ url: stack.url, apiUrl: host.url }, look);
  await sees(page.locator("h1"), name);
  await expect.poll(() => page.locator(".brand img").evaluate((img) => img.naturalWidth)).toBe(8);
  expect(await page.locator("link[rel=icon]").getAttribute("href")).toBe(`${host.url}/logo.svg`);
  expect(await violations(page)).toEqual([]);
  expect(await page.evaluate("document.documentElement.scrollWidth")).toBe(360);
  if (folder) await page.screenshot({ path: join(folder, "shop-many.png"), fullPage: true });

  const loading = `Object.assign(new Image(), { src: "${other.url}/a.svg" }).decode()`;
  await expect(page.evaluate(loading)).rejects.toThrow();
  await expect.poll(() => page.faults.join()).toContain("img-src");
  expect(other.requests).toEqual([]);
  page.faults.length = 0;

  const session = await caller(stack.url, stack.user.key).session();
  const { id } = await session.say("Hello");
  await page.go(`/sign-in?key=${stack.user.key}`);
  for (const [path, heading] of [
    [undefined, "Agents"],
    [`/agents/assistant?run=${id}`, "Assistant"],
    ["/runs?agent=assistant", "History"],
    [`/runs/${id}`, "Assistant run"],
    ["/sessions", "Sessions"],
    [`/sessions/${session.id}`, "Hello"],
    ["/new-agent", "New agent"],
    ["/account", "Account"],
  ]) {
    if (path) await page.go(path);
    await sees(page.locator("h1"), heading);
  }
});
