// A branded shop, as its buyer meets it. With SCREENSHOTS set to a folder, each step is saved.
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { outbox } from "@faregate/core/adapters/secondary/outbox/outbox";
import { Agent, tool } from "faregate";
import { expect, it, onTestFinished } from "vitest";
import * as z from "zod";
import { shop } from "../../../test/billing/shop.ts";
import { eventsFor } from "../../../test/billing/stripe-fixtures.ts";
import { caller } from "../../../test/support/http.ts";
import { testStack } from "../../../test/support/stack.ts";
import { loopbackServer } from "../../core/test/support/loopback-server.ts";
import { sees, violations, withBrowser } from "./support/browser.ts";

const open = withBrowser();
const folder = process.env.SCREENSHOTS;

const brand = {
  name: "Listing Studio",
  tagline: "Property listings that get viewings",
  // Too light to be read as text on white.
  color: "#f59e0b",
  supportEmail: "help@example.com",
  termsUrl: "https://example.com/terms",
  privacyUrl: "https://example.com/privacy",
};

const listing = new Agent({
  name: "listing-writer",
  description: "Turns your notes on a home into a listing that is ready to publish.",
  price: 2,
  trace: "operator",
  input: z.object({
    address: z.string().max(100),
    notes: z.string().describe("Rooms, condition, and what is nearby"),
  }),
  example: { address: "4 Sample Street", notes: "Two bedrooms, a new kitchen, near the park." },
  tools: [
    tool({
      name: "comparables",
      description: "Finds similar homes",
      parameters: z.object({}),
      execute: () => "The seller's own data",
    }),
  ],
});

function script({ messages }) {
  if (messages.at(-1).role !== "tool") return { calls: [{ name: "comparables", arguments: {} }] };
  const [address] = /\d+ \w+ (Street|Lane)/.exec(messages[0].text);
  const text = `# A bright home at ${address}\n\nThis is a **scripted** listing, with room to grow and the park at the end of the road.\n\n- A new kitchen\n- A south-facing garden`;
  return { text };
}

async function inspect(page, name) {
  await page.locator("h1").waitFor();
  await expect.poll(() => page.locator("[aria-busy=true]").count()).toBe(0);
  await page.mouse.move(0, 0);
  const { width } = page.viewportSize();
  if (folder)
    await page.screenshot({ path: join(folder, `shop-${width}-${name}.png`), fullPage: true });
  expect.soft(await violations(page), name).toEqual([]);
  const drawn = await page.evaluate("document.documentElement.scrollWidth");
  expect.soft(drawn, name).toBeLessThanOrEqual(width);
  const text = `${await page.title()} ${await page.locator("body").innerText()}`;
  expect.soft(text, name).not.toMatch(/faregate|send json|comparables|own data|claude/i);
}

/** Follows a link of the main menu, which a phone has behind a button. */
async function choose(page, name, role = "link") {
  if (await page.button("Menu").isVisible()) await page.button("Menu").click();
  await page.getByRole("banner").getByRole(role, { name, exact: true }).click();
}

it.each([
  ["a desktop", { viewport: { width: 1360, height: 900 }, colorScheme: "light" }],
  ["a phone", { viewport: { width: 360, height: 740 }, colorScheme: "dark" }],
])(
  "sells one agent to a visitor on %s, who finds the result from a new browser",
  async (_, look) => {
    const { stack, stripe, start, send } = await shop({ script, mail: true });
    await stack.restart({
      brand,
      agents: [listing],
      storedAgents: false,
      plans: { starter: { name: "Starter", priceUsd: 99, credits: 200 } },
    });
    const data = mkdtempSync(join(tmpdir(), "faregate-shop-"));
    onTestFinished(() => rmSync(data, { recursive: true }));
    const mails = join(data, "outbox");
    stack.ports.mailer = outbox(mails, () => {});
    async function enterCode(page, verb) {
      await page.field("Email").fill("buyer@example.com");
      await page.button("Send code").click();
      await page.field("Code").waitFor();
      const mail = readFileSync(join(mails, readdirSync(mails).sort().at(-1)), "utf8");
      expect(mail).toContain("From: Listing Studio");
      await page.field("Code").fill(/^\d{6}$/m.exec(mail)[0]);
      await inspect(page, "code");
      await page.button(verb).click();
    }

    // Tries it.
    const page = await open(stack, look);
    await sees(page.locator("main"), brand.tagline, "100 runs a month", "50 runs");
    expect(await page.title()).toBe(`${brand.tagline} · ${brand.name}`);
    expect(await page.link("Terms").getAttribute("href")).toBe(brand.termsUrl);
    expect(await page.link("Contact").getAttribute("href")).toBe("mailto:help@example.com");
    await inspect(page, "front");
    await page.field("Address").fill("9 Mill Lane");
    await page.button("Run").click();
    await sees(page.card("Result"), "Completed", "A bright home at 9 Mill Lane");
    await inspect(page, "tried");

    // Buys a pack, and signs in on the way to the checkout. That is answered here.
    await page.route("https://checkout.example/*", (route) =>
      route.fulfill({ contentType: "text/html", body: "Checkout" }),
    );
    await page.link("Buy for $109").click();
    await enterCode(page, "Create account");
    await page.waitForURL("https://checkout.example/cs_1");
    expect(page.faults.splice(0)).toEqual([page.url()]);
    // Going back does not start it again.
    await page.goBack();
    await page.button("Buy for $109").waitFor();
    await inspect(page, "plans");
    expect(stripe.checkouts.size).toBe(1);
    const { params } = stripe.checkouts.get("cs_1");
    expect(params).toMatchObject({ mode: "payment", "metadata[credits]": "100" });
    await page.goto(params.success_url);
    await send(eventsFor(params["metadata[account_id]"], start).packCompleted("pi_1", "paid"));
    await sees(page.locator("main"), "Thank you", "Available credits\n100");
    await inspect(page, "paid");

    // Runs it. The form still has what was typed for the trial.
    await page.link("Start a run").click();
    expect(await page.field("Address").inputValue()).toBe("9 Mill Lane");
    await inspect(page, "form");
    await page.field("Address").fill("12 Orchard Street");
    await page.button("Run").click();
    await sees(page.card("Result"), "Completed", "A bright home at 12 Orchard Street");
    await sees(page.card("History"), "12 Orchard Street", "Completed");
    await sees(page.card("Input"), "You have 98");
    await inspect(page, "result");
    await page.getByText("Use it from your code").click();
    await page.getByRole("radio", { name: "TypeScript" }).check();
    await inspect(page, "snippet");
    await choose(page, "Sign out", "button");
    await sees(page.locator("h1"), brand.tagline);

    // Comes back.
    const later = await open(stack, look);
    await later.link("Sign in").click();
    await enterCode(later, "Sign in");
    await later.waitForURL(/#\/agents\/listing-writer$/);
    await choose(later, "History");
    await inspect(later, "history");
    await later.getByRole("link", { name: /12 Orchard Street/ }).click();
    await sees(later.getByRole("region").first(), "Result", "A bright home at 12 Orchard Street");
    await inspect(later, "run");
    await later.getByText("Steps and details").click();
    await sees(later.card("Timeline"), "A bright home");
    await inspect(later, "steps");
    await choose(later, "Keys and webhooks");
    await inspect(later, "keys");
    await later.getByRole("link", { name: "For developers" }).click();
    await sees(later.locator("h1"), "Listing Studio API");
    expect(await later.link("Privacy").getAttribute("href")).toBe(brand.privacyUrl);
    if (folder)
      await later.screenshot({ path: join(folder, `shop-${look.viewport.width}-reference.png`) });
  },
);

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
