// The agents and the model that a release is recorded with, and that later code goes on with.
// Recordings depend on them: add to them, and change nothing.
import Stripe from "stripe";
import * as z from "zod";
import { startFakeProvider } from "../../packages/core/test/support/fake-provider.ts";
import { caller } from "../support/http.ts";

export const ADMIN_KEY = "admin-key-for-tests";
export const WEBHOOK_RETRY_MS = 60_000;
const STRIPE_WEBHOOK_SECRET = "whsec_test";

const call = (id, name, args = {}) => ({ thinking: "Hm.", calls: [{ id, name, arguments: args }] });
const send = (to) => call(`call_${to}`, "send", { to });
const write = (path, content) => call(`call_${content}`, "write_file", { path, content });
const pay = (amount) => call(`call_pay_${amount}`, "pay", { amount });

/** The model's replies to each prompt. After them, it says what it has been told. */
const REPLIES = {
  Fail: [{ status: 400, message: "The model does not exist." }],
  Break: [{ text: "Half an ans", cut: true }],
  Count: [{ text: "Three" }, { text: '{"count":3}', usage: { input: 1000, output: 200 } }],
  Remember: [call("call_tea", "remember", { key: "drink", value: "Green tea" })],
  Draft: [write("plan.md", "first")],
  Revise: [write("plan.md", "second")],
  Annotate: [write("notes.md", "note")],
  Read: [call("call_read", "read_file", { path: "plan.md" })],
  "Pay 1": [pay(1)],
  "Pay 2": [pay(2)],
  "Pay 3": [pay(3)],
  "Pay 4": [pay(4)],
  "Pay 5": [pay(5)],
  "Mail two": [call("call_handoff", "transfer_to_mailer"), send("first"), send("stuck")],
  "Mail one": [send("stuck")],
  "Hand over": [call("call_over", "transfer_to_mailer")],
  "Look up": [call("call_look", "look_up")],
};

function script({ system, messages }) {
  const asked = messages.findLastIndex(({ role, text }) => role === "user" && text in REPLIES);
  const later = messages.slice(asked + 1).filter(({ role }) => role === "assistant");
  const told = messages.filter(({ role }) => role !== "assistant").map(({ text }) => text);
  const summary = [system, ...told].filter(Boolean).join(" / ").slice(0, 5000);
  return REPLIES[messages[asked]?.text]?.[later.length] ?? { text: summary };
}

function agentsOf({ Agent, tool }, effect) {
  const action = (name, fields, options?) =>
    tool({
      name,
      description: name,
      parameters: z.object(fields),
      execute: (args) => effect([name, ...Object.values(args)].join(" ")),
      ...options,
    });
  const guardrail = (name) => ({ name, check: async () => void (await effect(name)) });
  const mailer = new Agent({
    name: "mailer",
    tools: [action("send", { to: z.string() }), action("look_up", {}, { idempotent: true })],
  });
  const payer = new Agent({
    name: "payer",
    tools: [action("pay", { amount: z.number() }, { needsApproval: true })],
  });
  return [
    mailer,
    payer,
    new Agent({ name: "echo", price: 2 }),
    new Agent({ name: "butler", memory: true, outputGuardrails: [guardrail("check output")] }),
    new Agent({ name: "clerk", handoffs: [mailer], inputGuardrails: [guardrail("check input")] }),
    new Agent({
      name: "meter",
      price: { metered: true, maxCredits: 20 },
      output: z.object({ count: z.number() }),
    }),
    new Agent({
      name: "buyer",
      price: 3,
      async steps(input, flow) {
        const order = await flow.step("order", () => effect("order").then(() => 42));
        return `Order ${order}: ${await flow.runAgent(payer, input)}`;
      },
    }),
    new Agent({
      name: "remote",
      external: true,
      runTypes: [
        {
          name: "chat",
          output: z.object({ role: z.literal("assistant"), content: z.string() }),
          idleTimeoutMs: 3_600_000,
        },
      ],
    }),
  ];
}

/** What the server at `peerUrl` answers as Stripe. */
export function stripeReply({ url, body }) {
  const fields = new URLSearchParams(body);
  if (url === "/v1/customers") return { id: `cus_${fields.get("metadata[account_id]")}` };
  return { id: "cs_1", url: `https://stripe.example/${fields.get("customer")}` };
}

/**
 * A stack of the given `library` and `startStack` on `table`. Each tool, step and guardrail calls
 * `effect` with its name. `peerUrl` is a server on loopback that stands in for Stripe.
 */
export async function startScenario({ library, startStack, table, effect, peerUrl }) {
  const provider = await startFakeProvider(script);
  const env = provider.env("anthropic");
  const rates = { [env.FAREGATE_MODEL]: { input: 1000, output: 10_000 } };
  const errors = [];
  const stack = await startStack({
    config: library.defineConfig({
      agents: [library.assistant, ...agentsOf(library, effect)],
      models: rates,
      costs: { [env.FAREGATE_MODEL]: { input: 3, output: 15 } },
      prices: { clientRun: 1 },
      retry: { baseDelayMs: 1 },
      // A worker must not notice a cancel before the table is copied.
      runs: { watchMs: 600_000, leaseMs: 100_000 },
      webhookRetryMs: [WEBHOOK_RETRY_MS],
    }),
    table,
    env: {
      ...env,
      FAREGATE_ALLOW_LOOPBACK_WEBHOOKS: "true",
      STRIPE_BASE_URL: peerUrl,
      STRIPE_SECRET_KEY: "sk_test_for_tests",
      STRIPE_WEBHOOK_SECRET,
      STRIPE_PRICE_PROFESSIONAL: "price_professional",
    },
    port: 0,
    adminKey: ADMIN_KEY,
    log: { info() {}, error: (event, fields) => errors.push({ event, ...fields }) },
  });
  return {
    url: stack.url,
    provider,
    errors,
    async sendStripeEvent(event) {
      const payload = JSON.stringify(event);
      const secret = STRIPE_WEBHOOK_SECRET;
      const signature = Stripe.webhooks.generateTestHeaderString({ payload, secret });
      const headers = { "stripe-signature": signature };
      const reply = await caller(stack.url, undefined).post(
        "/v1/billing/webhook",
        payload,
        headers,
      );
      if (reply.status !== 200) throw new Error(`${event.type}: ${JSON.stringify(reply.body)}`);
    },
    async stop() {
      await stack.stop();
      await provider.close();
    },
  };
}
