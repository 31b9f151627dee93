import { afterEach, describe, expect, test, vi } from "vitest";
import { ask, faultOf, sse, stubbed, weather } from "../../../../../test/support/model-calls.ts";

afterEach(() => vi.useRealTimers());

const refuse = (status: number, body: unknown, headers = {}) =>
  new Response(typeof body === "string" ? body : JSON.stringify(body), { status, headers });
const said = (message: string, more = {}) => ({ error: { message, ...more } });
const finished = { choices: [{ delta: { content: "Hi" }, finish_reason: "stop" }] };

describe.each(["anthropic:m", "openai:m", "compatible:m"])("%s", (id) => {
  const failing = (response: Response) => faultOf(ask(stubbed(id, () => response).model));

  test.each([
    [529, said("Overloaded"), "transient", /Overloaded/],
    [502, "<html><body>Bad gateway", "transient", /\(502\)\.$/],
    [408, "", "transient", /\(408\)\.$/],
    [429, said("Slow down"), "transient", /rate limit/],
    [429, said("Pay", { code: "insufficient_quota" }), "unavailable", /quota/],
    [
      429,
      said("Cap", { details: { error_code: "enforced_spend_limit_reached" } }),
      "unavailable",
      /Cap/,
    ],
    [400, said("Your credit balance is too low"), "unavailable", /quota/],
    [401, said("No"), "unavailable", /_API_KEY/],
    [400, [said("API key not valid.")], "unavailable", /_API_KEY/],
    [404, { error: "model 'm' not found" }, "unavailable", /model 'm' not found/],
    [307, "", "unavailable", /_BASE_URL/],
    [400, said("prompt is too long: 9 tokens > 8 maximum"), "overflow", /too long/],
    [
      400,
      { object: "error", message: "This model's maximum context length is 8" },
      "overflow",
      /is 8/,
    ],
    [400, said("the request exceeds the available context size"), "overflow", /too long/],
    [413, "", "overflow", /too long/],
    [422, { detail: [{ loc: ["body", "n"], msg: "Bad", input: "x" }] }, "rejected", /body.n: Bad$/],
    [200, said("Pay", { code: "insufficient_quota" }), "unavailable", /Pay/],
    [200, "<html>Welcome", "transient", /not an event stream/],
  ])("%i %j is %s", async (status, body, fault, message) => {
    const error = await failing(refuse(status, body));
    expect([error.fault, error.message]).toEqual([fault, expect.stringMatching(message)]);
  });

  test.each([
    [{ "retry-after": "1.5" }, 1500],
    [{ "retry-after": "9", "retry-after-ms": "250" }, 250],
    [{ "retry-after": "Thu, 01 Jan 2026 00:00:30 GMT" }, 30_000],
    [{ "retry-after": "Wed, 31 Dec 2025 00:00:00 GMT" }, 0],
    [{ "retry-after": "soon" }, undefined],
  ])("%j asks for a wait of %s ms", async (headers, wait) => {
    vi.useFakeTimers({ toFake: ["Date"], now: Date.UTC(2026, 0) });
    expect((await failing(refuse(429, "", headers))).retryAfterMs).toBe(wait);
  });

  test("a failed connection gives its code, not the host", async () => {
    const cause = Object.assign(new Error("connect to gpu.internal"), { code: "ECONNREFUSED" });
    const { model } = stubbed(id, () => Promise.reject(new TypeError("fetch failed", { cause })));
    const error = await faultOf(ask(model));
    expect([error.fault, error.message]).toEqual([
      "transient",
      expect.stringMatching(/\(ECONNREFUSED\)/),
    ]);
  });

  test.each([
    "Zq81LmNo4PqRs7TuVw9XyK3j",
    "key=Zq81************yK3j.",
    "Zq81LmNo...",
    "****yK3j",
    "(LmNo4PqRs7Tu)",
    "token Hd5Jk2",
    "https://ann:Pw7%21x@llm.invalid",
    "Pw7!x",
    btoa("ann:Pw7!x"),
  ])("an echo of a secret is hidden: %s", async (echo) => {
    const { model } = stubbed(
      id,
      () => refuse(500, said(`Saw ${echo} here${" etc".repeat(9000)}`)),
      {
        apiKey: "Zq81LmNo4PqRs7TuVw9XyK3j",
        baseUrl: "https://ann:Pw7%21x@llm.invalid",
        headers: { "x-gateway": "Bearer Hd5Jk2" },
      },
    );
    const { message } = await faultOf(ask(model));
    expect(message).toMatch(/Saw .* here/);
    expect(message).not.toMatch(/Zq81|yK3j|PqRs|Hd5J|Pw7|YW5u/);
    expect(message.length).toBeLessThan(600);
  });
});

describe("a server that refuses a field", () => {
  const params = { temperature: 0.3, topP: 0.9, stop: ["END"], maxTokens: 50 };
  const picky = (field: string, message: string) =>
    stubbed("compatible:m", (body) => (field in body ? refuse(400, said(message)) : sse(finished)));

  test.each(["temperature", "top_p", "stop", "stream_options", "max_tokens", "response_format"])(
    "gets %s only once",
    async (field) => {
      const { model, sent } = picky(field, `Unsupported parameter: '${field}'.`);
      await ask(model, { params, outputSchema: weather.parameters });
      await ask(model, { params, outputSchema: weather.parameters });
      expect(sent.map(({ body }) => field in body)).toEqual([true, false, false]);
      expect(sent[2]?.body.max_tokens ?? sent[2]?.body.max_completion_tokens).toBe(50);
      expect(JSON.stringify(sent[2]?.body.messages)).toContain("json_schema");
    },
  );

  test.each([
    ["temperature", "temperature must be between 0 and 0.2"],
    ["max_tokens", "max_tokens is too large: 50. This model supports at most 40"],
  ])("gets %s again when only one request's value was wrong", async (field, message) => {
    const { model, sent } = picky(field, message);
    await ask(model, { params });
    await ask(model, { params });
    expect(sent.map(({ body }) => field in body)).toEqual([true, false, true, false]);
  });

  test("is not asked again and again", async () => {
    const { model, sent } = picky("model", "Unsupported parameter: 'temperature'.");
    expect((await faultOf(ask(model, { params }))).fault).toBe("rejected");
    expect(sent).toHaveLength(2);
  });
});

test("pings keep a slow reply alive, and a server that never closes does not hold it up", async () => {
  const { readable, writable } = new TransformStream();
  const writer = writable.getWriter();
  const write = (text: string) => writer.write(Buffer.from(text));
  const model = await stubbed("compatible:m", () => new Response(readable)).model;
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
  const reply = ask(model);
  for (let ping = 0; ping < 5; ping++) {
    await write(": still here\n\n");
    await vi.advanceTimersByTimeAsync(100_000);
  }
  await write(`data: ${JSON.stringify(finished)}\n\ndata: [DONE]\n\n`);
  await vi.advanceTimersByTimeAsync(1000);
  expect((await reply).stop).toBe("end");
});
