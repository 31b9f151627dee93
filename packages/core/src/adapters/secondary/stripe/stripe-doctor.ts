import type Stripe from "stripe";
import type { Config } from "../../../domain/config.ts";
import { plansOnSale } from "../../../domain/plan/on-sale.ts";
import {
  currencyOf,
  listPriceOf,
  type Product,
  productsOf,
} from "../../../domain/subscription/prices.ts";
import { all, type Env, modeOf, stripeClient } from "./stripe-client.ts";
import { OPTIONAL_EVENTS, REQUIRED_EVENTS } from "./stripe-events.ts";
import { minorUnits, priceSetting, pricesOf } from "./stripe-prices.ts";

export interface Finding {
  ok: boolean;
  message: string;
}

const WEBHOOK_PATH = "/v1/billing/webhook";

const fine = (message: string): Finding => ({ ok: true, message });
const fault = (message: string): Finding => ({ ok: false, message });

/** Compares the Stripe account with the settings and the config. It only reads, and never throws. */
export async function checkStripe(env: Env, config: Config): Promise<Finding[]> {
  const key = env.STRIPE_SECRET_KEY;
  if (!key || !env.STRIPE_WEBHOOK_SECRET)
    return [
      fault("Billing is off until STRIPE_SECRET_KEY and STRIPE_WEBHOOK_SECRET are both set."),
    ];
  const withStripe = stripeClient(key, env);
  const check = (what: string, work: (stripe: Stripe) => Promise<Finding[]>): Promise<Finding[]> =>
    withStripe(work).catch((error: Error) => [
      fault(`${what} could not be read. ${error.message}`),
    ]);
  const live = modeOf(key) === "live";

  const findings = [fine(`The key is for ${modeOf(key)} mode.`)];
  const onSale = plansOnSale(config).map(([plan]) => plan);
  const settings = new Map<string, string>();
  for (const product of productsOf(config)) {
    const setting = priceSetting(product);
    const ids = pricesOf(env, product);
    const isShown =
      "plan" in product && product.interval === "month" && onSale.includes(product.plan);
    if (isShown && ids.length === 0)
      findings.push(fault(`${setting} is not set, so the plan is shown and cannot be bought.`));
    for (const [index, id] of ids.entries()) {
      const other = settings.get(id) ?? setting;
      if (other !== setting) findings.push(fault(`${id} is in both ${other} and ${setting}.`));
      settings.set(id, setting);
      const name = `${setting}: ${id}`;
      const checked = await check(name, async ({ prices }) => {
        const price = await prices.retrieve(id, { expand: ["currency_options"] });
        const faults = index === 0 ? faultsOnSale(config, product, price) : [];
        faults.push(...intervalFaults(product, price, index === 0));
        return faults.length > 0
          ? faults.map((text) => fault(`${name} ${text}.`))
          : [fine(`${name} is paid ${intervalOf(price)}.`)];
      });
      findings.push(...checked);
    }
  }
  findings.push(...(await check("The webhook endpoints", (one) => checkEndpoints(one, live))));
  findings.push(...(await check("The customer portal", checkPortal)));
  return findings;
}

function intervalOf({ recurring }: Stripe.Price): string {
  if (!recurring) return "once";
  const { interval, interval_count: count } = recurring;
  return count === 1 ? `every ${interval}` : `every ${count} ${interval}s`;
}

/** An older price may have any whole number of months, since credits follow the invoice's period. */
function intervalFaults(product: Product, price: Stripe.Price, onSale: boolean): string[] {
  const actual = intervalOf(price);
  const wanted = "pack" in product ? "once" : `every ${product.interval}`;
  const inMonths = price.recurring?.interval === "month" || price.recurring?.interval === "year";
  if (actual === wanted || ("plan" in product && !onSale && inMonths)) return [];
  return [`is paid ${actual}, and must be paid ${wanted}`];
}

function faultsOnSale(config: Config, product: Product, price: Stripe.Price): string[] {
  if (!price.active) return ["is archived, so checkout would fail"];
  if (price.recurring?.usage_type === "metered") return ["is metered, and nothing reports usage"];
  const currency = currencyOf(config);
  const option = price.currency === currency ? price : price.currency_options?.[currency];
  if (!option) return [`is in ${price.currency}, and customers are shown ${currency}`];
  // A price with tiers has no one amount.
  if (option.unit_amount === null) return [];
  const amount = option.unit_amount / minorUnits(currency);
  const shown = listPriceOf(config, product);
  return amount === shown ? [] : [`costs ${amount} ${currency}, and customers are shown ${shown}`];
}

async function checkEndpoints(stripe: Stripe, live: boolean): Promise<Finding[]> {
  const { default: Client } = await import("stripe");
  const endpoints = await all(stripe.webhookEndpoints.list({ limit: 100 }));
  const ours = endpoints.filter(
    ({ url, status }) => status === "enabled" && new URL(url).pathname.endsWith(WEBHOOK_PATH),
  );
  if (ours.length === 0) {
    const message = `No enabled webhook endpoint ends in ${WEBHOOK_PATH}`;
    return [live ? fault(`${message}.`) : fine(`${message}, so keep "stripe listen" running.`)];
  }
  return ours.flatMap(({ url, enabled_events: enabled, api_version: version }) => {
    const { origin, pathname } = new URL(url);
    const name = origin + pathname;
    const lacking = (events: readonly string[]): string =>
      events.filter((event) => !enabled.includes(event) && !enabled.includes("*")).join(", ");
    const [required, optional] = [lacking(REQUIRED_EVENTS), lacking(OPTIONAL_EVENTS)];
    // Versions of one name, such as "endive", have the same shapes.
    const sameShapes = version?.split(".")[1] === Client.API_VERSION.split(".")[1];
    const actual = version ?? "the account's default";
    return [
      required
        ? fault(`${name} is not sent ${required}.`)
        : fine(`${name} is sent every event that is needed.${optional && ` Add ${optional}.`}`),
      sameShapes
        ? fine(`${name} is on API version ${version}.`)
        : fault(`${name} is on API version ${actual}. Make it anew on ${Client.API_VERSION}.`),
    ];
  });
}

async function checkPortal({ billingPortal }: Stripe): Promise<Finding[]> {
  const { data } = await billingPortal.configurations.list({ is_default: true, limit: 1 });
  const changes = data[0]?.features.subscription_update;
  if (!changes) return [fault("The customer portal is not set up. Save its settings in Stripe.")];
  if (!changes.enabled) return [fine("The customer portal is on, and allows no change of plan.")];
  return changes.proration_behavior === "always_invoice"
    ? [fine("The customer portal invoices a change of plan at once.")]
    : [
        fault(
          "The customer portal does not invoice an upgrade at once, so it starts only at renewal.",
        ),
      ];
}
