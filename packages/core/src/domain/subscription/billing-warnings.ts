import type { Config } from "../config.ts";

export function billingWarnings({ billing, plans }: Config): string[] {
  if (billing.upgrades !== undefined || Object.keys(plans).length < 2) return [];
  return [
    "An upgrade in a month's last hour costs cents, and brings the new plan's whole month of credits. " +
      'Set "billing.upgrades" in the config to "prorated", or to "full" to keep this.',
  ];
}
