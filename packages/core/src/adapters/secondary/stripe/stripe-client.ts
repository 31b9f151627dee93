import type Stripe from "stripe";
import type { Mode } from "../../../domain/subscription/billing.ts";
import { CustomerGone } from "../../../ports/payment-provider.ts";

export type Env = Record<string, string | undefined>;

export type WithStripe = <Result>(work: (stripe: Stripe) => Promise<Result>) => Promise<Result>;

export function modeOf(key: string): Mode {
  return /^[a-z]+_live_/.test(key) ? "live" : "test";
}

/** The SDK is loaded on first use, so that other requests do not wait for it. */
export function stripeClient(key: string, env: Env): WithStripe {
  let loading: Promise<Stripe> | undefined;
  return async (work) => {
    loading ??= import("stripe").then(
      ({ default: Client }) =>
        new Client(key, { ...addressOf(env), telemetry: false, timeout: 10_000 }),
    );
    const stripe = await loading;
    try {
      return await work(stripe);
    } catch (error) {
      if (!(error instanceof stripe.errors.StripeError)) throw error;
      const { type, code, param, message } = error;
      // Only the message tells a customer of test mode from one that never was.
      if (code === "resource_missing" && (param === "customer" || /such customer/i.test(message)))
        throw new CustomerGone(/exists in test mode/i.test(message));
      // Its message is logged, and may quote a part of the key.
      throw new Error(`Stripe: ${type} ${code ?? ""} ${message.replace(/\b[sr]k_\S+/g, "[key]")}`);
    }
  };
}

/** For a stand-in such as stripe-mock. */
function addressOf({
  STRIPE_BASE_URL,
}: Env): Pick<Stripe.StripeConfig, "host" | "port" | "protocol"> {
  if (!STRIPE_BASE_URL) return {};
  const { hostname, port, protocol } = new URL(STRIPE_BASE_URL);
  return {
    host: hostname,
    port: port || undefined,
    protocol: protocol === "http:" ? "http" : "https",
  };
}

export function idOf(reference: string | { id: string } | null | undefined): string | undefined {
  return typeof reference === "string" ? reference : reference?.id;
}

/** Every page of a list. */
export async function all<Item>(list: AsyncIterable<Item>): Promise<Item[]> {
  const items: Item[] = [];
  for await (const item of list) items.push(item);
  return items;
}
