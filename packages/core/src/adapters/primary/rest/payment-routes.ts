import * as Wire from "@faregate/metadata";
import * as z from "zod";
import type { Config } from "../../../domain/config.ts";
import { planNamed } from "../../../domain/plan/plan.ts";
import type { Order, PaymentProvider } from "../../../ports/payment-provider.ts";
import type { Ports } from "../../../ports/ports.ts";
import { ApiError, invalid } from "../../../shared/api-error.ts";
import { errorFields } from "../../../shared/log.ts";
import { applyPaymentEvent } from "../../../usecases/billing/apply-payment-event.ts";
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
    route({
      method: "POST",
      path: "/v1/billing/checkout",
      summary: "Start paying for a plan or a pack of credits",
      access: "account",
      body: Wire.CreateCheckout,
      reply: Wire.Redirect,
      async handle({ account, body }): Promise<Wire.Redirect> {
        const provider = payments();
        const urls = {
          success: accountPage("?checkout=success"),
          cancel: accountPage("?checkout=cancelled"),
        };
        return {
          url: await startCheckout(ports, provider, account, orderOf(ports.config, body), urls),
        };
      },
    }),
    route({
      method: "POST",
      path: "/v1/billing/portal",
      summary: "Open Stripe's portal, to change or cancel a plan",
      access: "account",
      reply: Wire.Redirect,
      handle: async ({ account }) => ({
        url: await openPortal(ports, payments(), account, accountPage("")),
      }),
    }),
    route({
      method: "POST",
      path: "/v1/billing/webhook",
      summary: "Where Stripe sends its signed events",
      access: "anyone",
      reply: z.object({ received: z.literal(true) }),
      async handle({ request }): Promise<{ received: true }> {
        const provider = payments();
        const { bytes } = await readBody(request);
        let eventId: string | undefined;
        try {
          const { id, event } = await provider.readEvent(
            bytes,
            request.headers.get("stripe-signature") ?? "",
          );
          eventId = id;
          await applyPaymentEvent(ports, provider, event);
        } catch (error) {
          // Anyone can send a bad signature, and must not be able to raise an alarm with it.
          if (eventId || !(error instanceof ApiError))
            ports.log.error("stripe_event_failed", { event_id: eventId, ...errorFields(error) });
          throw error;
        }
        return { received: true };
      },
    }),
  ];
}

function orderOf(config: Config, { plan, pack = "" }: Wire.CreateCheckout): Order {
  if (plan !== undefined) {
    planNamed(config, plan);
    return { plan };
  }
  const offer = Object.hasOwn(config.packs, pack) ? config.packs[pack] : undefined;
  if (!offer)
    throw invalid("pack", `The packs are: ${Object.keys(config.packs).join(", ") || "none"}.`);
  return { pack, ...offer };
}

function billingOff(setting: string): ApiError {
  return new ApiError("api_error", `Billing is off until the operator sets ${setting}.`, {
    code: "billing_off",
    unavailable: true,
  });
}
