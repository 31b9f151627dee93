import { expect, it } from "vitest";
import { livingShop } from "../../../test/billing/shop.ts";
import { ADMIN_KEY } from "../../../test/support/stack.ts";
import { sees, violations, withBrowser } from "./support/browser.ts";

const open = withBrowser();

it("sells a year in the operator's currency, and opens the portal for a pack's buyer", async () => {
  const prices = { starter: 89, professional: 319, professional_yearly: 3190 };
  const billing = { currency: "eur", usdRates: { eur: 1.08 }, prices, trialDays: 14 };
  const { stack, stripe, customer } = await livingShop({ config: { billing } });
  const { user, atStripe, deliver } = await customer();
  atStripe.buyPack();
  await deliver();
  const page = await open(stack, { key: user.key, at: "/plans" });
  await page.route(/^https:\/\/(portal|checkout)\.example\//, (route) =>
    route.fulfill({ contentType: "text/html", body: "Stripe" }),
  );
  await sees(page.locator("main"), "€319 a month", "14 days free");
  await page.field("Yearly").check();
  await sees(page.locator("main"), "€3,190 a year", "€89 a month");
  await page.button("Choose Professional").click();
  await page.waitForURL((url) => url.host === "checkout.example");
  expect([...stripe.checkouts.values()].at(-1).params).toMatchObject({
    "line_items[0][price]": "price_professional_yearly",
  });
  await page.go("/account");
  await page.button("Manage billing").click();
  await page.waitForURL(`https://portal.example/${atStripe.id}`);
  expect(page.faults.splice(0)).toHaveLength(2);
});

it("shows a grace, and lets the operator re-sync, override and see the money", async () => {
  const { stack, customer, clock } = await livingShop();
  // So that only the operator's re-sync finds the renewal.
  stack.ports.payments = undefined;
  clock.seconds = Math.floor(Date.now() / 1000) - 32 * 86_400;
  const { user, atStripe, deliver, spend } = await customer({ name: "Sample account" });
  atStripe.subscribe("professional");
  await deliver();
  clock.seconds = atStripe.terms.end;
  await spend(60);
  const page = await open(stack, { key: user.key, at: "/account" });
  await sees(page.locator("main"), "Your renewal is being collected", "Awaiting payment");

  atStripe.pay(atStripe.renew());
  const admin = await open(stack, { key: ADMIN_KEY, at: `/admin/accounts/${user.id}` });
  await sees(admin.card("Plan"), "In grace until");
  await admin.button("Sync with Stripe").click();
  await sees(admin.card("Plan"), "Synced", "Paid for today\nYes");
  for (const [choice, overridden] of [
    ["Agency", true],
    ["Follow Stripe", false],
  ]) {
    await admin.button("Set plan").click();
    await admin.getByRole("dialog").getByRole("combobox").selectOption({ label: choice });
    await admin.confirm("Save");
    await sees(admin.card("Plan"), overridden ? "Overridden" : "Professional");
  }
  expect(await violations(admin)).toEqual([]);

  await admin.link("Margins").click();
  await sees(admin.card("By account"), "Sample account", "$349.00");
  expect((await admin.download("By account")).text).toContain("received_usd");
});
