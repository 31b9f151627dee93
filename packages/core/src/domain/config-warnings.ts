import type { Config } from "./config.ts";
import { unsoldPlanWarnings } from "./plan/on-sale.ts";
import { spendingWarnings } from "./spending/warnings.ts";
import { billingWarnings } from "./subscription/billing-warnings.ts";

/**
 * What a valid config puts at risk, one sentence or two each, for the operator to read at start-up
 * and before a deploy. `defaultModel` is the id of the model that agents use unless they name one.
 */
export function configWarnings(config: Config, defaultModel: string): string[] {
  return [
    ...spendingWarnings({ config, defaultModel }),
    ...unsoldPlanWarnings(config),
    ...billingWarnings(config),
  ];
}
