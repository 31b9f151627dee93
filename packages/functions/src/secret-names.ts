import { presets } from "@faregate/core/adapters/secondary/llm/presets";
import { variableOf } from "@faregate/core/adapters/secondary/llm/settings";

export const FUNCTIONS = ["Api", "Worker", "Sweeper"] as const;
export type FunctionName = (typeof FUNCTIONS)[number];

/** Billing is off while these are empty. */
const STRIPE = [
  "STRIPE_SECRET_KEY",
  "STRIPE_WEBHOOK_SECRET",
  "STRIPE_PRICE_STARTER",
  "STRIPE_PRICE_PROFESSIONAL",
  "STRIPE_PRICE_AGENCY",
];

export interface SecretNames {
  /** The secrets that each function holds. */
  heldBy: Record<FunctionName, string[]>;
  /** Those that an author's code finds in `process.env`. */
  exposed: string[];
}

/** Shares out the secrets that a stage has set. Any that is not named here is not deployed. */
export function secretNames(set: string[], workerSecrets: string[]): SecretNames {
  const stripe = unique([...STRIPE, ...set.filter((name) => name.startsWith("STRIPE_PRICE_"))]);
  const exposed = unique([...set.filter(isModelSetting), ...workerSecrets]);
  // Any of the three may ask Stripe about an account, or mail its owner.
  const common = [...stripe, ...set.filter((name) => name === "FAREGATE_MAIL_FROM")];
  return {
    heldBy: {
      Api: ["FAREGATE_ADMIN_KEY", ...common],
      Worker: unique([...exposed, ...common]),
      Sweeper: common,
    },
    exposed,
  };
}

export function isModelSetting(name: string): boolean {
  const isOf = (provider: string): boolean => name.startsWith(variableOf(provider, ""));
  return name === "FAREGATE_MODEL" || [...presets.keys()].some(isOf);
}

function unique(names: string[]): string[] {
  return [...new Set(names)].sort();
}
