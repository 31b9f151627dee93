import { expect, it } from "vitest";
import { shop } from "../../../test/billing/shop.ts";
import { ADMIN_KEY, testStack } from "../../../test/support/stack.ts";
import { sees, withBrowser } from "./support/browser.ts";
import { script } from "./support/script.ts";

const open = withBrowser();

it("runs out of credits, keeps the input, and goes on after the admin's grant", async () => {
  const stack = await testStack({ script });
  const admin = await open(stack, { key: ADMIN_KEY });
  await admin.button("New account").click();
  await admin.field("Name").fill("Sample account");
  await admin.field("Credits").fill("1");
  await admin.button("Create account").click();
  const key = await admin.locator(".secret code").innerText();
  await admin.button("Done").click();
  expect(await admin.evaluate("localStorage.length")).toBe(0);

  const page = await open(stack, { key, at: "/agents/assistant" });
  await page.field("Prompt").fill("One");
  await page.button("Run").click();
  await sees(page.card("Result"), "Completed");
  await page.field("Prompt").fill("Two");
  await page.button("Run").click();
  await sees(page.card("Input"), "Not enough credits", "See plans");

  await admin.link("Sample account").click();
  await admin.button("Grant credits").click();
  await admin.field("Amount").fill("5");
  await admin.field("Reason").fill("Goodwill");
  await admin.button("Grant").click();
  await sees(admin.card("Audit"), "Granted\n6", "In order");

  await page.button("Run").click();
  await sees(page.card("Result"), "Completed", "Re: Two");
  await page.link("Account").click();
  await sees(page.card("Ledger"), "Goodwill", "+5");
  await page.getByRole("img", { name: /by day and agent: 2 credits/ }).waitFor();
  await admin.link("Margins").click();
  await admin.getByRole("img", { name: /\$1\.40 against/ }).waitFor();
  expect((await admin.download("CSV")).text).toContain("assistant");
});

it("sends a customer to the checkout of the plan that they chose, and greets them after", async () => {
  const { stack, stripe } = await shop();
  const page = await open(stack, { key: stack.user.key, at: "/plans" });
  // Answered here, so that the browser goes nowhere.
  await page.route("https://checkout.example/*", (route) =>
    route.fulfill({ contentType: "text/html", body: "Checkout" }),
  );
  await page.button("Choose Professional").click();
  await page.waitForURL("https://checkout.example/cs_1");
  expect(page.faults.splice(0)).toEqual(["https://checkout.example/cs_1"]);
  const { params } = stripe.checkouts.get("cs_1");
  expect(params["line_items[0][price]"]).toBe("price_professional");
  await page.goto(params.success_url);
  await sees(page.locator("main"), "Thank you");
});

it("sends a subscriber to the portal for another plan, and to a checkout for a pack", async () => {
  const { stack, stripe, customer, send } = await shop();
  const { user, events } = await customer();
  await send(events.created(0, "starter", "active"), events.paid(0, "in_1", "starter"));
  const page = await open(stack, { key: user.key });
  await page.route(/^https:\/\/(portal|checkout)\.example\//, (route) =>
    route.fulfill({ contentType: "text/html", body: "Stripe" }),
  );
  for (const [at, button, host] of [
    ["/account", "Manage billing", "portal.example"],
    ["/plans", "Choose Professional", "portal.example"],
    ["/plans", "Buy for $29", "checkout.example"],
  ]) {
    await page.go(at);
    await page.button(button).click();
    await page.waitForURL((url) => url.host === host);
    expect(page.faults.splice(0)).toEqual([page.url()]);
  }
  expect([...stripe.checkouts.values()]).toMatchObject([{ params: { mode: "payment" } }]);
});
