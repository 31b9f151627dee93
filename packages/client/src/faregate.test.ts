import { inspect } from "node:util";
import { Agent, tool } from "faregate";
import { expect, it, vi } from "vitest";
import * as z from "zod";
import { ADMIN_KEY, testStack, turns } from "../../../test/support/stack.ts";
import { loopbackServer } from "../../core/test/support/loopback-server.ts";
import { ApiError, applyDelta, ConnectionError, Faregate } from "./index.ts";

/** A client of a real stack. Each of `faults` stands in for the network on one request. */
async function connect(options = {}) {
  const stack = await testStack({ script: () => ({ text: "Hello." }), ...options });
  const sent = [];
  const faults = [];
  const client = (overrides = {}) =>
    new Faregate({
      baseUrl: stack.url,
      apiKey: stack.user.key,
      retryDelayMs: 1,
      fetch(url, init) {
        sent.push({ url, method: init.method, headers: init.headers });
        return (faults.shift() ?? fetch)(url, init);
      },
      ...overrides,
    });
  return { stack, sent, faults, client, faregate: client() };
}

async function loseReply(url, init) {
  await (await fetch(url, init)).text();
  throw new TypeError("fetch failed", { cause: new Error("socket hang up") });
}

const answer =
  (status, headers = {}) =>
  async () =>
    new Response("<h1>Gateway</h1>", { status, headers });

/** Passes on so many bytes of the body, one at a time, and then breaks the connection. */
const cutAfter = (bytes) => async (url, init) => {
  const response = await fetch(url, init);
  async function* some() {
    let left = bytes;
    for await (const chunk of response.body) {
      for (const byte of chunk) {
        if (left-- === 0) throw new Error("connection reset");
        yield Uint8Array.of(byte);
      }
    }
  }
  return new Response(ReadableStream.from(some()), response);
};

async function collect(stream) {
  const events = [];
  for await (const event of stream) events.push(event);
  return events;
}

it("starts one run and pays once, however its answers are lost", async () => {
  const { stack, faregate, faults, sent } = await connect();
  faults.push(loseReply, cutAfter(20), answer(502), fetch, loseReply);

  expect(await faregate.run("assistant", "Hi")).toMatchObject({
    status: "completed",
    output: "Hello.",
  });
  const posts = sent.filter(({ method }) => method === "POST");
  expect(posts).toHaveLength(4);
  expect(new Set(posts.map(({ headers }) => headers.get("idempotency-key"))).size).toBe(1);
  expect(stack.provider.requests).toHaveLength(1);
  expect(await stack.user.credits()).toEqual({ available: 9, held: 0 });
});

it("gives up with the key that makes a later try safe", async () => {
  const { stack, client, faults } = await connect();
  const { admin } = client({ apiKey: ADMIN_KEY, maxRetries: 1 });
  const grant = (options?) => admin.grant(stack.user.id, { amount: 5, reason: "Gift" }, options);
  faults.push(loseReply, loseReply);

  const error = await grant().catch((thrown) => thrown);
  expect(error).toBeInstanceOf(ConnectionError);
  expect(error.message).toBe(`No answer from ${stack.url}: socket hang up`);
  expect((await grant({ idempotencyKey: error.idempotencyKey })).credits.available).toBe(15);
});

it("never repeats a write that may have landed and has no key", async () => {
  const { faregate, faults, sent } = await connect();
  faults.push(loseReply, answer(504));

  await expect(faregate.keys.create()).rejects.toThrow(ConnectionError);
  await expect(faregate.sessions.create({ agent: "assistant" })).rejects.toMatchObject({
    status: 504,
    type: "api_error",
  });
  expect(sent).toHaveLength(2);
  expect(await faregate.keys.list().all()).toHaveLength(2);
});

it("repeats any write that was turned away, unless the wait is long", async () => {
  const { faregate, faults } = await connect();
  faults.push(answer(429, { "retry-after": "0" }), answer(429));
  await faregate.keys.create();

  faults.push(answer(429, { "retry-after": "3600" }));
  await expect(faregate.keys.create()).rejects.toMatchObject({
    type: "rate_limit_error",
    retryAfterSeconds: 3600,
  });
});

it("holds back for Retry-After, and stops holding when it is aborted", async () => {
  const { faregate, faults, sent } = await connect();
  faults.push(answer(503, { "retry-after": "59" }));
  const signal = AbortSignal.timeout(50);

  await expect(faregate.account.get({ signal })).rejects.toMatchObject({ name: "TimeoutError" });
  expect(sent).toHaveLength(1);
});

it("takes a 404 for success only when its own delete may have caused it", async () => {
  const { faregate, faults } = await connect();
  const { id } = await faregate.sessions.create({ agent: "assistant" });
  faults.push(loseReply);

  await faregate.sessions.delete(id);
  await expect(faregate.sessions.delete(id)).rejects.toMatchObject({ type: "not_found_error" });
});

it("throws a refusal at once, with its type, field and request id", async () => {
  const { faregate, sent } = await connect();
  const error = await faregate.run("intake", { prompt: 3 }).catch((thrown) => thrown);

  expect(error).toBeInstanceOf(ApiError);
  expect(error).toMatchObject({
    status: 400,
    type: "invalid_request_error",
    param: "input.prompt",
    requestId: expect.stringMatching(/^req_/),
  });
  expect(sent).toHaveLength(1);
});

it("takes no web page or redirect for an answer, and gives up on a silent server", async () => {
  const server = await loopbackServer(({ url }, response) => {
    if (url === "/health") response.writeHead(200, { "content-type": "text/html" }).end("<p>");
    if (url === "/v1/runs") response.writeHead(301, { location: "/health" }).end();
  });
  const client = (timeoutMs?) => new Faregate({ baseUrl: server.url, maxRetries: 0, timeoutMs });

  await expect(client().health()).rejects.toMatchObject({ code: "unexpected_answer" });
  await expect(client().run("intake", "Hi")).rejects.toMatchObject({ status: 301 });
  await expect(client(20).account.get()).rejects.toThrow("silent for");
});

it("asks about each call that needs approval, or returns the run if nobody is asked", async () => {
  const paid = [];
  const pay = tool({
    name: "pay",
    description: "Pays",
    parameters: z.object({ amount: z.number() }),
    needsApproval: true,
    execute: ({ amount }) => paid.push(amount),
  });
  const calls = [1, 500].map((amount) => ({ name: "pay", arguments: { amount } }));
  const { faregate } = await connect({
    script: turns({ thinking: "", calls }, { text: "Paid." }),
    config: { agents: [new Agent({ name: "payer", tools: [pay] })] },
  });

  expect((await faregate.run("payer", "Pay")).status).toBe("requires_action");
  const approve = (call) => call.arguments.amount < 100 || { approve: false, reason: "Too much" };
  expect((await faregate.run("payer", "Pay", { approve })).output).toBe("Paid.");
  expect(paid).toEqual([1]);
});

it("stops waiting on abort, and leaves the run to be cancelled by its id", async () => {
  const { stack, faregate } = await connect({ script: () => ({ text: "So", hang: true }) });
  const controller = new AbortController();
  const started = [];
  const waiting = faregate.run("assistant", "Hi", {
    signal: controller.signal,
    onStart: ({ id }) => started.push(id),
  });
  await expect.poll(() => stack.provider.requests.length * started.length).toBe(1);
  controller.abort("enough");

  await expect(waiting).rejects.toBe("enough");
  await faregate.runs.cancel(started[0]);
  expect((await faregate.runs.wait(started[0])).status).toBe("cancelled");
});

it("gives one page when awaited and every page when iterated, and fetches no more than is read", async () => {
  const { faregate, sent } = await connect();
  for (const name of "abcd") await faregate.keys.create({ name });
  sent.length = 0;
  const keys = faregate.keys.list({ limit: 2 });
  expect(sent).toHaveLength(0);

  expect(await keys).toMatchObject({ data: { length: 2 }, has_more: true });
  for await (const _ of keys) break;
  expect(sent).toHaveLength(1);
  expect(new Set((await keys.all()).map(({ id }) => id)).size).toBe(5);
});

it("streams each event once and in order, wherever the connection is cut", async () => {
  const { faregate, faults } = await connect({
    script: turns(
      { text: "Café 東京 🙂", thinking: "", calls: [{ name: "list_files", arguments: {} }] },
      { text: "Done." },
    ),
  });
  const { id } = await faregate.run("assistant", "Hi");
  const whole = await collect(faregate.runs.stream(id));
  expect(whole.at(-1)).toMatchObject({ event: "done", data: { status: "completed" } });

  for (const bytes of [0, 97, 311, 402, 555, 1200]) {
    faults.splice(0, faults.length, cutAfter(bytes), answer(502), cutAfter(bytes));
    expect(await collect(faregate.runs.stream(id))).toEqual(whole);
  }
  faults.length = 0;
  const after = (event) => collect(faregate.runs.stream(id, { lastEventId: event.id }));
  expect(await after(whole[1])).toEqual(whole.slice(2));
  expect(await after(whole.at(-1))).toEqual([]);
});

it("follows live text over streams that end by themselves, and over a retried model call", async () => {
  const texts = [""];
  async function* wrong() {
    yield "Wrong start";
    const resumed = () => sent.some(({ headers }) => headers.has("last-event-id"));
    await vi.waitUntil(() => texts.length > 1 && resumed(), 20_000);
  }
  const replies = [{ text: wrong(), cut: true }, { text: "Right." }];
  const { faregate, sent } = await connect({
    script: () => replies.shift(),
    config: { runs: { streamMs: 100 } },
  });
  const { id } = await faregate.runs.create({ agent: "assistant", input: "Hi" });
  for await (const { event, data } of faregate.runs.stream(id)) {
    if (event === "delta") texts.push(applyDelta(texts.at(-1), data));
  }
  expect(texts).toEqual(["", "Wrong start", "Right."]);
});

it("ends a stream with an error when it is refused, stays empty or is aborted", async () => {
  const { faregate, faults } = await connect();
  await expect(collect(faregate.runs.stream("run_none"))).rejects.toMatchObject({ status: 404 });

  const { id } = await faregate.sessions.create({ agent: "assistant" });
  faults.push(...Array(6).fill(answer(200, { "content-type": "text/event-stream" })));
  await expect(collect(faregate.sessions.stream(id))).rejects.toThrow(ConnectionError);

  const idle = faregate.sessions.stream(id, { signal: AbortSignal.timeout(50) });
  await expect(collect(idle)).rejects.toMatchObject({ name: "TimeoutError" });
});

it("hangs up when the loop is left", async () => {
  const { faregate, faults } = await connect();
  const { id } = await faregate.sessions.create({ agent: "assistant" });
  await faregate.sessions.send(id, "Hi");
  let signal: AbortSignal;
  faults.push((url, init) => {
    signal = init.signal;
    return fetch(url, init);
  });
  for await (const _ of faregate.sessions.stream(id)) break;
  expect(signal.aborted).toBe(true);
});

it("runs a trial with no key behind a stage's prefix", async () => {
  const { stack, client } = await connect({ env: { FAREGATE_MODEL: "offline" } });
  const { trial } = client({
    baseUrl: `${stack.url}/dev/`,
    apiKey: undefined,
    fetch(url, init) {
      expect(new URL(url).pathname).toMatch(/^\/dev\/(?!dev)\w/);
      return fetch(url.replace("/dev", ""), init);
    },
  });
  const started = await trial.start("intake", "We need a site.");
  const run = { ...started, poll_url: `/dev${started.poll_url}` };

  expect((await collect(trial.stream(run))).at(-1).event).toBe("done");
  expect((await trial.wait(run)).status).toBe("completed");
});

it("uploads a file by its type, and guesses none", async () => {
  const { faregate, sent } = await connect({ env: { FAREGATE_MODEL: "offline" } });
  const csv = new Blob(["name,previous,current\nQuotes,180,243\n"]);
  expect(() => faregate.runs.upload("report", csv)).toThrow("Set contentType");
  expect(sent).toEqual([]);

  const { id } = await faregate.runs.upload("report", csv, { contentType: "text/csv" });
  expect((await faregate.runs.wait(id)).output.metrics).toMatchObject([{ name: "Quotes" }]);
});

it("lets no id reach another route, and shows the key to nobody", async () => {
  const { stack, faregate, client } = await connect();
  await expect(faregate.sessions.get("../account")).rejects.toMatchObject({ status: 404 });
  for (const id of ["", "..", undefined]) expect(() => faregate.keys.revoke(id)).toThrow(TypeError);

  expect(inspect(faregate, { depth: 9, showHidden: true })).not.toContain(stack.user.key);
  expect(() => client({ apiKey: "fg_a\nb" })).toThrow("Copy it again");
  expect((await client({ apiKey: `${stack.user.key}\n` }).account.get()).id).toBe(stack.user.id);
});
