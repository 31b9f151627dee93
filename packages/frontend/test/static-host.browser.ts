import { readFileSync } from "node:fs";
import { request as forward } from "node:http";
import { extname, join } from "node:path";
import { expect, it } from "vitest";
import { pageFor } from "../../../infra/console-page.ts";
import { testStack } from "../../../test/support/stack.ts";
import { loopbackServer } from "../../core/test/support/loopback-server.ts";
import { sees, withBrowser } from "./support/browser.ts";
import { script } from "./support/script.ts";

const open = withBrowser();
const TYPES = {
  "": "text/html",
  ".js": "text/javascript",
  ".css": "text/css",
  ".svg": "image/svg+xml",
};
const CORS = {
  "access-control-allow-origin": "*",
  "access-control-allow-headers": "authorization, content-type, idempotency-key",
};

it("works as a deploy serves it: on a host that sets no headers, for an API under a prefix", async () => {
  const stack = await testStack({ script });
  const gateway = await loopbackServer(({ method, url, headers, body }, response) => {
    if (method === "OPTIONS") return response.writeHead(204, CORS).end();
    return forward(stack.url + url.slice("/dev".length), { method, headers }, (answer) =>
      answer.pipe(response.writeHead(answer.statusCode, { ...answer.headers, ...CORS })),
    )
      .on("error", () => response.destroy())
      .end(body);
  });
  const folder = "packages/frontend/dist";
  const html = pageFor(readFileSync(join(folder, "index.html"), "utf8"), `${gateway.url}/dev`);
  const site = await loopbackServer(({ url }, response) => {
    response.setHeader("content-type", TYPES[extname(url)] ?? "application/octet-stream");
    response.end(
      url === "/outer"
        ? '<iframe src="/"></iframe>'
        : url.startsWith("/assets/")
          ? readFileSync(join(folder, url))
          : html,
    );
  });

  const page = await open(
    { url: site.url, apiUrl: gateway.url },
    { key: stack.user.key, at: "/agents/assistant" },
  );
  await page.field("Prompt").fill("Hello");
  await page.button("Run").click();
  await sees(page.locator("main"), "Re: Hello", `${gateway.url}/dev/assistant`);

  await expect(
    page.evaluate((url) => fetch(url, { mode: "no-cors" }), stack.url),
  ).rejects.toThrow();
  await page.goto(`${site.url}/outer`);
  await sees(page.frameLocator("iframe").locator("body"), "does not run inside a frame");
  expect(page.faults.splice(0).join()).toContain("connect-src");
});
