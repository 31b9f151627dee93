import * as Wire from "@faregate/metadata";
import * as z from "zod";
import type { Config } from "../../../config.ts";
import { readBody } from "../../../http/body.ts";
import { type Route, route } from "../../../http/route.ts";
import { type HttpSettings, sitePage } from "../../../http/server.ts";
import { faultFields } from "../../../log.ts";
import type { Ports } from "../../../ports.ts";
import { invalid, Problem } from "../../../problem.ts";
import { planNamed } from "../../plans.ts";
import type { Order, Payments } from "../../ports.ts";
import { applyEvent } from "../../usecase/apply-event.ts";
import { openPortal, startCheckout } from "../../usecase/checkout.ts";

export function paymentRoutes(ports: Ports, settings: HttpSettings): Route[] {
  function payments(): Payments {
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
          await applyEvent(ports, provider, event);
        } catch (error) {
          // Anyone can send a bad signature, and must not be able to raise an alarm with it.
          if (eventId || !(error instanceof Problem))
            ports.log.error("stripe_event_failed", { event_id: eventId, ...faultFields(error) });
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

function billingOff(setting: string): Problem {
  return new Problem("api_error", `Billing is off until the operator sets ${setting}.`, {
    code: "billing_off",
    unavailable: true,
  });
}
