import * as Wire from "@faregate/metadata";
import * as z from "zod";
import type { PaymentProvider } from "../../../ports/payment-provider.ts";
import type { Ports } from "../../../ports/ports.ts";
import { ApiError } from "../../../shared/api-error.ts";
import { receivePaymentEvent } from "../../../usecases/billing/apply-payment-event.ts";
import { openPortal, startCheckout } from "../../../usecases/billing/checkout.ts";
import { readBody } from "../http/body.ts";
import { type Route, route } from "../http/route.ts";
import { type HttpSettings, sitePage } from "../http/server.ts";

export function paymentRoutes(ports: Ports, settings: HttpSettings): Route[] {
  function payments(): PaymentProvider {
    if (settings.payments) return settings.payments;
    throw billingOff("STRIPE_SECRET_KEY and STRIPE_WEBHOOK_SECRET");
  }
  /** Never from the request: a caller could send a paying customer anywhere. */
  function accountPage(query: string): string {
    const url = sitePage(ports, settings, `account${query}`);
    if (url) return url;
    throw billingOff('"siteUrl" in the config');
  }

  return [
    route("POST", "/v1/billing/checkout", {
      summary: "Start paying for a plan or a pack of credits",
      body: Wire.CreateCheckout,
      reply: Wire.Redirect,
      async handle({ account, body }): Promise<Wire.Redirect> {
        const provider = payments();
        const urls = {
          success: accountPage("?checkout=success"),
          cancel: accountPage("?checkout=cancelled"),
        };
        return { url: await startCheckout(ports, provider, account, body, urls) };
      },
    }),
    route("POST", "/v1/billing/portal", {
      summary: "Open Stripe's portal, to change or cancel a plan",
      reply: Wire.Redirect,
      handle: async ({ account }) => ({
        url: await openPortal(ports, payments(), account, accountPage("")),
      }),
    }),
    route("POST", "/v1/billing/webhook", {
      summary: "Where Stripe sends its signed events",
      access: "anyone",
      reply: z.object({ received: z.literal(true) }),
      async handle({ request }): Promise<{ received: true }> {
        const provider = payments();
        const { bytes } = await readBody(request);
        await receivePaymentEvent(
          ports,
          provider,
          bytes,
          request.headers.get("stripe-signature") ?? "",
        );
        return { received: true };
      },
    }),
  ];
}

function billingOff(setting: string): ApiError {
  return new ApiError("api_error", `Billing is off until the operator sets ${setting}.`, {
    code: "billing_off",
    unavailable: true,
  });
}
