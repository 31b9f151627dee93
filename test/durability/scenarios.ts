import { createApi } from "@faregate/core/app/api";
import { upToDate } from "@faregate/core/usecases/accounts/update-billing";
import { applyPaymentEvent } from "@faregate/core/usecases/billing/apply-payment-event";
import { resyncAccount } from "@faregate/core/usecases/billing/sync-account";
import { workRun } from "@faregate/core/usecases/worker/work-run";
import { caller } from "../support/http.ts";
import { portsOf } from "./world.ts";

const ADMIN_KEY = "admin";
const once = (name) => ({ "idempotency-key": name });
const go = { prompt: "Go" };

const money = { paidAt: 1, currency: "usd", amount: 100, tax: 0, live: false };
const paid = { type: "paid", createdAt: 1, paidAt: 1, lines: [], credits: 0, money };
const packPaid = (accountId) => ({ ...paid, payer: { accountId }, id: "pi_pack", credits: 100 });
const refund = (paymentId, refunded) => ({ type: "reversal", paymentId, facts: { refunded } });

function invoicePaid(accountId, id, month) {
  const [startsAt, endsAt] = [Date.UTC(2100, month - 1), Date.UTC(2100, month)];
  const line = { type: "period", plan: "professional", quantity: 1, startsAt, endsAt };
  return { ...paid, payer: { accountId, subscriptionId: "sub" }, id, lines: [line] };
}

/**
 * What a client does, written so that it can be done again after a crash. `charged` and `granted`
 * are what the account must show when it has been done to the end, however often it was begun.
 * Those marked `quick` are in `npm test`, and the others in `npm run test:slow`.
 */
export const scenarios = {
  "a three-tool run": {
    inOwnProcess: true,
    quick: true,
    charged: 2,
    statuses: ["completed"],
    play: ({ start, work }) => start("/three", go).then(work),
  },
  "a metered run with parallel tools and large values": {
    charged: 2,
    statuses: ["completed"],
    play: ({ start, work }) => start("/parallel", { prompt: "x".repeat(400_000) }).then(work),
  },
  "a handoff, a sub-agent, an approval, guardrails and memory": {
    inOwnProcess: true,
    charged: 2,
    statuses: ["completed"],
    async play({ start, work, user }) {
      const { id } = await start("/triage", go);
      await work();
      const { body } = await user.get(`/agent/${id}`);
      for (const { call_id } of body.required_action?.approvals ?? []) {
        await user.post(`/v1/runs/${id}/approvals`, { call_id, approve: true });
      }
      await work();
    },
  },
  "a metered run on a key's budget, and one that the rest cannot pay for": {
    budget: 3,
    charged: 2,
    statuses: ["completed"],
    async play({ start, work, user }) {
      await start("/parallel", go).then(work);
      const { status } = await user.post("/quick", go, once("second"));
      if (status !== 402) throw new Error(`A run past the budget gave ${status}.`);
    },
  },
  "an agent of several steps": {
    charged: 2,
    statuses: ["completed"],
    play: ({ start, work }) => start("/flow", go).then(work),
  },
  "a run that is cancelled while it waits for approval": {
    charged: 2,
    statuses: ["cancelled"],
    async play({ start, work, user }) {
      const { id } = await start("/helper", go);
      await work();
      const { body } = await user.get(`/agent/${id}`);
      if (body.status === "requires_action") await user.post(`/v1/runs/${id}/cancel`);
    },
  },
  "two turns of a session": {
    charged: 4,
    statuses: ["completed", "completed"],
    async play({ start, work, session }) {
      const session_id = await session("single");
      for (const turn of ["first", "second"]) {
        await start("/v1/runs", { session_id, input: go }, turn);
        await work();
      }
    },
  },
  "a run that the client drives": {
    charged: 0,
    statuses: ["completed"],
    /** The client goes on within the idle time, or the run is right to fail. */
    resumesAtOnce: true,
    async play({ start, user, session }) {
      const { id } = await start("/v1/runs", { session_id: await session("quick"), items: ["in"] });
      const step = await user.patch(`/v1/runs/${id}`, { items: ["step"], state: 1 }, once("step"));
      // After a 500 the item may not be stored, so a client sends it again before it ends the run.
      if (step.status >= 500) throw new Error(`The step gave ${step.status}.`);
      await user.request(
        "PATCH",
        `/v1/runs/${id}`,
        { items: ["out"], status: "completed" },
        once("end"),
      );
      const items = await user.items(id);
      if (items.map(({ value }) => value).join() !== "in,step,out")
        throw new Error(JSON.stringify(items));
    },
  },
  "a run with a webhook": {
    charged: 2,
    statuses: ["completed"],
    webhooks: 1,
    play: ({ start, work }) =>
      start("/v1/runs", { agent: "quick", input: go, webhook_url: "http://127.0.0.1/unsent" }).then(
        work,
      ),
  },
  "a renewal while a run holds credits": {
    charged: 2,
    // The first month paid for the run, and the rest of it expired.
    granted: 502,
    statuses: ["completed"],
    async play({ start, work, user, pay }) {
      await pay("in_1", 1);
      const { id } = await start("/helper", go);
      await work();
      const { body } = await user.get(`/agent/${id}`);
      if (body.status === "pending" || body.status === "running") return;
      await pay("in_2", 2);
      for (const { call_id } of body.required_action?.approvals ?? []) {
        await user.post(`/v1/runs/${id}/approvals`, { call_id, approve: true });
      }
      await work();
    },
  },
  "a run of several steps that is parked for a busy provider": {
    charged: 2,
    statuses: ["completed"],
    /** The provider is overloaded until the test moves the clock on. */
    busy: true,
    play: ({ start, work }) => start("/flow", go).then(work),
  },
  "a free run, which counts against the day's unpaid allowance": {
    charged: 0,
    statuses: ["completed"],
    play: ({ start, work }) => start("/free", go).then(work),
  },
  "a month and a pack that are refunded in part": {
    charged: 0,
    granted: 250 + 75,
    statuses: [],
    async play({ pay, hear, accountId }) {
      await pay("in_1", 1);
      await hear(packPaid(accountId));
      await hear(refund("pi_in_1", 0.5));
      await hear(refund("pi_pack", 0.25));
    },
  },
  "a re-sync that finds a payment": {
    charged: 0,
    granted: 500,
    statuses: [],
    play: ({ sync, accountId }) => sync([invoicePaid(accountId, "in_1", 1)]),
  },
  "test purchases that are dropped when the stage goes live": {
    charged: 0,
    granted: 0,
    statuses: [],
    async play({ ports, pay, hear, goLive, accountId }) {
      if ((await ports.billings.get(accountId))?.mode !== "live") {
        await pay("in_1", 1);
        await hear(packPaid(accountId));
      }
      await goLive();
    },
  },
  "a grant": {
    quick: true,
    charged: 0,
    granted: 7,
    statuses: [],
    play: ({ admin, accountId }) =>
      admin.post(
        `/v1/admin/accounts/${accountId}/credits`,
        { amount: 7, reason: "Gift" },
        once("gift"),
      ),
  },
};

/** One process with the API and a worker. `outside.accepted` hears of each 202. */
export function processOf(outside, { accountId, key }) {
  const woken = [];
  const wake = (id) => outside.wake(id).then(() => woken.push(id));
  const ports = portsOf({ ...outside, wake });
  const paying = { ...ports, payments: { mode: "test", invoiceOf: async (id) => id.slice(3) } };
  const api = createApi(ports, { adminKey: ADMIN_KEY });
  const send = async (url, init) => api.fetch(new Request(url, init));
  const user = caller("http://127.0.0.1", key, send);
  return {
    ports,
    accountId,
    user,
    admin: caller("http://127.0.0.1", ADMIN_KEY, send),
    async start(path, body, name = "run") {
      const response = await user.post(path, body, once(name));
      if (response.status !== 202) throw new Error(`${path} gave ${response.status}.`);
      await outside.accepted(response.body.id);
      return response.body;
    },
    /** What the webhook does with a paid invoice. */
    pay: (id, month) => applyPaymentEvent(paying, invoicePaid(accountId, id, month)),
    /** What it does with any other event. */
    hear: (event) => applyPaymentEvent(paying, event),
    /** The operator's re-sync, when Stripe has these events to tell of. */
    sync: (history) =>
      resyncAccount(
        { ...paying, payments: { mode: "test", historyOf: async () => history } },
        accountId,
        { customer: "cus_1" },
      ),
    /** The account's first request once the stage has a live key. */
    goLive: async () =>
      upToDate({ ...ports, payments: { mode: "live" } }, await ports.accounts.get(accountId)),
    /** The account's one session. */
    async session(agent) {
      const [known] = await user.all("/v1/sessions");
      return (known ?? (await user.post("/v1/sessions", { agent })).body).id;
    },
    async work() {
      while (woken.length > 0) await workRun(ports, woken.shift());
    },
  };
}
