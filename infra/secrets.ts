import { presets } from "@faregate/core/adapters/secondary/llm/presets";
import { variableOf } from "@faregate/core/adapters/secondary/llm/settings";
import { checkAdminKey, checkedModelId, checkPresent } from "./secret-checks.ts";
import { stage } from "./stage.ts";

const PREFIX = "SST_SECRET_";

// Read where `sst.Secret` reads them. Its `value` resolves too late to stop a deploy from starting.
const values = Object.fromEntries(
  Object.entries(process.env)
    .filter(([name, value]) => name.startsWith(PREFIX) && value?.trim())
    .map(([name, value]) => [name.slice(PREFIX.length), value?.trim()]),
);

checkAdminKey(values);
for (const name of stage.workerSecrets) checkPresent(values, name);

/** The default model's id alone, for functions that must not hold its key. */
export const model = new sst.Linkable("Model", { properties: { id: checkedModelId(values) } });

/** Billing is off while these are empty. */
const STRIPE = [
  "STRIPE_SECRET_KEY",
  "STRIPE_WEBHOOK_SECRET",
  "STRIPE_PRICE_STARTER",
  "STRIPE_PRICE_PROFESSIONAL",
  "STRIPE_PRICE_AGENCY",
];

/** Of the plans and packs that an operator adds. */
const otherPrices = Object.keys(values).filter((name) => name.startsWith("STRIPE_PRICE_"));

export const apiSecrets = [
  new sst.Secret("FAREGATE_ADMIN_KEY"),
  ...[...new Set([...STRIPE, ...otherPrices])].map((name) => new sst.Secret(name, "")),
];

const modelSettings = Object.keys(values).filter(
  (name) =>
    name === "FAREGATE_MODEL" ||
    [...presets.keys()].some((provider) => name.startsWith(variableOf(provider, ""))),
);

export const workerSecrets = [...new Set([...modelSettings, ...stage.workerSecrets])]
  .sort()
  .map((name) => new sst.Secret(name));
