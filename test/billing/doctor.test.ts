import { doctor } from "@faregate/cli/commands/doctor";
import { checkStripe } from "@faregate/core/adapters/secondary/stripe/stripe-doctor";
import { REQUIRED_EVENTS } from "@faregate/core/adapters/secondary/stripe/stripe-events";
import { agents } from "@faregate/core/agents/index";
import { defineConfig } from "@faregate/core/domain/config";
import Stripe from "stripe";
import { expect, it, vi } from "vitest";
import { fakeStripe } from "./fake-stripe.ts";
import { STRIPE_ENV } from "./shop.ts";

/** A Stripe account that is set up as the docs say. */
async function setUp() {
  const stripe = await fakeStripe();
  for (const [name, dollars, interval = "month"] of [
    ["starter", 99],
    ["professional", 349],
    ["professional_old", 3000, "year"],
    ["professional_yearly", 12 * 349, "year"],
    ["agency", 799],
  ]) {
    const price = { active: true, currency: "usd", unit_amount: dollars * 100 };
    stripe.prices.set(`price_${name}`, { ...price, recurring: { interval, interval_count: 1 } });
  }
  const endpoint = {
    url: "https://api.example.com/prod/v1/billing/webhook",
    status: "enabled",
    api_version: Stripe.API_VERSION,
    enabled_events: [...REQUIRED_EVENTS],
  };
  const portal = { enabled: true, proration_behavior: "always_invoice" };
  stripe.endpoints.set("we_1", endpoint);
  stripe.portals.set("bpc_1", { features: { subscription_update: portal } });
  const env = { ...STRIPE_ENV, STRIPE_BASE_URL: stripe.url };
  return { stripe, endpoint, portal, env, price: stripe.prices.get("price_starter") };
}

const faultsOf = async (env) =>
  (await checkStripe(env, defineConfig({ agents }))).flatMap(({ ok, message }) =>
    ok ? [] : message,
  );

it("finds no fault in a sound set-up, and only reads", async () => {
  const { stripe, env } = await setUp();
  expect(await faultsOf(env)).toEqual([]);
  expect(new Set(stripe.requests.map(({ method }) => method))).toEqual(new Set(["GET"]));
});

it.for([
  ["are both set", ({ env }) => delete env.STRIPE_WEBHOOK_SECRET],
  ["STRIPE_PRICE_AGENCY is not set", ({ env }) => delete env.STRIPE_PRICE_AGENCY],
  ["price_starter could not be read", ({ stripe }) => stripe.prices.delete("price_starter")],
  [
    "is in both",
    ({ env }) => Object.assign(env, { STRIPE_PRICE_AGENCY: "price_agency,price_starter" }),
  ],
  ["is archived", ({ price }) => Object.assign(price, { active: false })],
  [
    "is paid every week, and must be paid every month",
    ({ price }) => Object.assign(price.recurring, { interval: "week" }),
  ],
  ["is paid once", ({ price }) => Object.assign(price, { recurring: null })],
  [
    "costs 89 usd, and customers are shown 99",
    ({ price }) => Object.assign(price, { unit_amount: 8900 }),
  ],
  ["is in eur", ({ price }) => Object.assign(price, { currency: "eur" })],
  ["is not sent charge.dispute.closed", ({ endpoint }) => endpoint.enabled_events.pop()],
  [
    "API version 2024-06-20",
    ({ endpoint }) => Object.assign(endpoint, { api_version: "2024-06-20" }),
  ],
  [
    "No enabled webhook endpoint",
    ({ endpoint, env }) => {
      endpoint.status = "disabled";
      env.STRIPE_SECRET_KEY = "rk_live_abcdef123456";
    },
  ],
  [
    "does not invoice an upgrade at once",
    ({ portal }) => Object.assign(portal, { proration_behavior: "none" }),
  ],
])("says: %s", async ([words, spoil]) => {
  const setting = await setUp();
  spoil(setting);
  expect(await faultsOf(setting.env)).toEqual([expect.stringContaining(words)]);
});

it("makes `faregate doctor` fail, and never prints the key", async () => {
  const { stripe, env } = await setUp();
  const log = vi.spyOn(console, "log").mockImplementation(() => {});
  stripe.down = true;
  expect(await doctor(env, {})).toBe(1);
  const printed = log.mock.calls.join("\n");
  expect(printed).toMatch(/^stripe\n.*\n {2}FAIL .*Invalid API Key/m);
  expect(printed).not.toContain("abcdef123456");
});
