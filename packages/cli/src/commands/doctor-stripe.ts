import { failed, type ProviderCheck } from "@faregate/core/adapters/secondary/llm/doctor";
import type { Env } from "../local/settings.ts";

/** The check of the Stripe set-up, or none if nothing of Stripe is set. */
export async function stripeChecks(
  env: Env,
  configFile: string | undefined,
): Promise<ProviderCheck[]> {
  if (!env.STRIPE_SECRET_KEY && !env.STRIPE_WEBHOOK_SECRET) return [];
  const { checkStripe } = await import("@faregate/core/adapters/secondary/stripe/stripe-doctor");
  const { loadConfig } = await import("../config/load-config.ts");
  const findings = await loadConfig(configFile).then(
    (config) => checkStripe(env, config),
    (error: unknown) => [failed(error)],
  );
  return [{ provider: "stripe", ok: findings.every((finding) => finding.ok), findings }];
}
