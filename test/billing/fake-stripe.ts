import { loopbackServer } from "../../packages/core/test/support/loopback-server.ts";

const refusal = (status, message, more = {}) => [
  status,
  { error: { type: "invalid_request_error", message, ...more } },
];
const list = (data) => [200, { object: "list", data, has_more: false }];

/**
 * The part of Stripe's API that Faregate calls, on loopback. A payment `pi_in_x` paid the invoice
 * `in_x`. A customer that it has not heard of is taken to exist.
 */
export async function fakeStripe() {
  const state = {
    customers: new Map(),
    checkouts: new Map(),
    subscriptions: new Map(),
    invoices: new Map(),
    charges: new Map(),
    disputes: new Map(),
    prices: new Map(),
    endpoints: new Map(),
    portals: new Map(),
    down: false,
  };
  const collections = {
    customers: state.customers,
    "checkout/sessions": state.checkouts,
    subscriptions: state.subscriptions,
    invoices: state.invoices,
    charges: state.charges,
    disputes: state.disputes,
    prices: state.prices,
    webhook_endpoints: state.endpoints,
    "billing_portal/configurations": state.portals,
  };
  const byIdempotencyKey = new Map();

  function createCustomer(params, key, livemode) {
    const first = `cus_${params["metadata[account_id]"]}`;
    const id = state.customers.has(first) ? `${first}_${state.customers.size}` : first;
    const known = byIdempotencyKey.get(`${livemode} ${key}`);
    const customer = known ?? { id, livemode };
    byIdempotencyKey.set(`${livemode} ${key}`, customer);
    state.customers.set(customer.id, customer);
    return [200, customer];
  }

  function refusalOfCustomer(id, livemode, mayBeDeleted) {
    const customer = state.customers.get(id);
    const missing = (more) =>
      refusal(400, `No such customer: '${id}'${more}`, { code: "resource_missing" });
    if (customer && customer.livemode !== livemode)
      return missing(`; a similar object exists in ${livemode ? "test" : "live"} mode.`);
    return customer?.deleted && !mayBeDeleted ? missing("") : undefined;
  }

  function read(path, query) {
    const name = Object.keys(collections).find((one) => path === one || path.startsWith(`${one}/`));
    if (!name) return refusal(404, "Unrecognized request URL.");
    const [id, part] = path.slice(name.length + 1).split("/");
    const object = collections[name].get(id);
    if (object) return part ? list(object.all_lines) : [200, object];
    if (name === "customers") return [200, { id }];
    if (id) return refusal(404, `No such object: '${id}'`, { code: "resource_missing" });
    const filters = ["customer", "charge", "subscription", "payment_intent", "status"].filter(
      (field) => query.has(field) && query.get(field) !== "all",
    );
    const matches = (one) => filters.every((field) => one[field] === query.get(field));
    return list([...collections[name].values()].filter(matches).reverse());
  }

  function answer({ method, url, body, headers }) {
    const { pathname, searchParams: query } = new URL(url, "http://127.0.0.1");
    const path = pathname.slice("/v1/".length);
    const params = Object.fromEntries(new URLSearchParams(body));
    const key = headers.authorization.slice(7);
    if (state.down) return refusal(401, `Invalid API Key provided: ${key}`);
    const livemode = key.includes("_live_");
    const [, retrieved] = /^customers\/(.*)/.exec(path) ?? [];
    const gone = refusalOfCustomer(retrieved ?? params.customer, livemode, retrieved);
    if (gone) return gone;

    const expiring = state.checkouts.get(/^checkout\/sessions\/(\w+)\/expire$/.exec(path)?.[1]);
    if (expiring?.status === "open") return [200, Object.assign(expiring, { status: "expired" })];
    if (expiring) return refusal(400, "Not open.");
    switch (`${method} ${path}`) {
      case "POST customers":
        return createCustomer(params, headers["idempotency-key"], livemode);
      case "POST checkout/sessions": {
        const id = `cs_${state.checkouts.size + 1}`;
        const url = `https://checkout.example/${id}`;
        return [200, state.checkouts.set(id, { id, status: "open", url, params }).get(id)];
      }
      case "POST billing_portal/sessions":
        return [200, { url: `https://portal.example/${params.customer}` }];
      case "GET invoice_payments": {
        const paidBy = /^pi_(in_.*)/.exec(query.get("payment[payment_intent]"))?.[1];
        const invoice = query.get("invoice") ?? paidBy;
        return list(invoice ? [{ invoice, payment: { payment_intent: `pi_${invoice}` } }] : []);
      }
      default:
        return read(path, query);
    }
  }

  const server = await loopbackServer((request, response) => {
    const [status, body] = answer(request);
    response.writeHead(status, { "content-type": "application/json" }).end(JSON.stringify(body));
  });
  return Object.assign(state, { url: server.url, requests: server.requests });
}
