import { existsSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import axe from "axe-core";
import { chromium } from "playwright-core";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";

const NAMES = ["chromium", "chromium-browser", "google-chrome"];
const FLAGS = [
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];

function findChromium() {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const found =
    process.env.CHROMIUM_PATH ||
    NAMES.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
  if (!found) throw new Error("Install Chromium, or set CHROMIUM_PATH to it.");
  return found;
}

/**
 * One Chromium for the file, and a way to open the console in it. A page fails its test if it
 * throws, breaks its content security policy or asks any other origin for anything.
 */
export function withBrowser() {
  let browser: Awaited<ReturnType<typeof chromium.launch>>;
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath: findChromium(), args: FLAGS });
  });
  afterAll(() => browser?.close());

  return async function open(
    { url, apiUrl = url },
    { key = undefined, at = "/", ...options } = {},
  ) {
    const context = await browser.newContext({
      viewport: { width: 1360, height: 900 },
      locale: "en-US",
      reducedMotion: "reduce",
      permissions: ["clipboard-read", "clipboard-write"],
      ...options,
    });
    context.setDefaultTimeout(20_000);
    const page = await context.newPage();
    const faults = [];
    page.on("pageerror", (error) => faults.push(error.message));
    page.on(
      "console",
      (line) => /Content Security Policy/i.test(line.text()) && faults.push(line.text()),
    );
    page.on(
      "request",
      (request) =>
        [url, apiUrl].includes(new URL(request.url()).origin) || faults.push(request.url()),
    );
    onTestFinished(async () => {
      await context.close();
      expect(faults).toEqual([]);
    });

    const tab = Object.assign(page, {
      faults,
      go: (path) => page.goto(`${url}/#${path}`),
      button: (name) => page.getByRole("button", { name, exact: true }),
      link: (name) => page.getByRole("link", { name, exact: true }),
      field: (name) => page.getByLabel(name, { exact: true }),
      card: (name) => page.getByRole("region", { name, exact: true }),
      confirm: (name) =>
        page.getByRole("dialog").getByRole("button", { name, exact: true }).click(),
      /** Presses the button, and gives the file that it saves. */
      async download(name) {
        const [file] = await Promise.all([page.waitForEvent("download"), tab.button(name).click()]);
        return { name: file.suggestedFilename(), text: readFileSync(await file.path(), "utf8") };
      },
    });
    if (key) {
      await tab.go(`/sign-in?key=${key}`);
      await page.waitForURL(/#\/(agents|admin)/);
    }
    if (!key || at !== "/") await tab.go(at);
    return tab;
  };
}

/** Waits until the element's text has each of these. */
export async function sees(locator, ...texts) {
  for (const text of texts) await expect.poll(() => locator.innerText()).toContain(text);
}

/** What axe finds, of any impact. */
export async function violations(page) {
  if (!(await page.evaluate("'axe' in window"))) await page.evaluate(axe.source);
  const results = await page.evaluate("axe.run({ preload: false, resultTypes: ['violations'] })");
  return results.violations.map(({ id, impact, nodes }) => `${impact} ${id}: ${nodes[0].html}`);
}
