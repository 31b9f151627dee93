import type { Billing } from "../../domain/subscription/billing.ts";
import type { PaymentProvider } from "../../ports/payment-provider.ts";
import type { Ports } from "../../ports/ports.ts";
import { ApiError } from "../../shared/api-error.ts";
import type { BillingPorts } from "../accounts/update-billing.ts";

/** The ports of a stage that has billing on. */
export type PaymentPorts = BillingPorts &
  Pick<Ports, "purchases" | "log"> & { payments: PaymentProvider };

/** A test key on a stage that has been live is a mistake, and must not undo real purchases. */
export function requireSameMode({ payments }: PaymentPorts, billing: Billing): Billing {
  if (billing.mode !== "live" || payments.mode === "live") return billing;
  throw new ApiError(
    "api_error",
    "The account is a live customer, and the operator's STRIPE_SECRET_KEY is for test mode.",
    { code: "billing_off", unavailable: true },
  );
}
