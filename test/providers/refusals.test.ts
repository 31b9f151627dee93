import { Agent } from "@faregate/core/engine/agent";
import { describe, expect, it } from "vitest";
import { ask, faultOf, question, weather } from "../../packages/core/test/support/model-calls.ts";
import { testStack } from "../support/stack.ts";
import { chat, message, refusal, responses, upstream } from "./upstream.ts";

const failureOf = async (reply, id = "compatible:m", request = {}) =>
  faultOf(ask((await upstream(() => reply)).model(id), request));

const gemini = (quotaId) =>
  refusal(429, "You exceeded your current quota, please check your plan and billing details.", {
    status: "RESOURCE_EXHAUSTED",
    details: [{ violations: [{ quotaId }] }, { retryDelay: "34s" }],
  });
const tooLarge = (requested, limit = 8000) =>
  `Request too large for model m on tokens per minute (TPM): Limit ${limit}, Requested ${requested}`;

describe("a busy provider", () => {
  it.each([
    ["compatible:m", refusal(503, "Down"), undefined],
    ["anthropic:m", refusal(529, "Overloaded", {}, { "retry-after": "61" }), 61_000],
    ["anthropic:m", [{ type: "error", error: { type: "overloaded_error" } }], undefined],
    ["openai:m", [{ type: "error", code: "server_is_overloaded", message: "Later" }], undefined],
    [
      "openai:m",
      [
        {
          type: "error",
          code: "rate_limit_exceeded",
          message:
            "Limit 30000, Used 29000, Requested 2000 tokens. Please try again in 1.898s. Visit",
        },
      ],
      1898,
    ],
    [
      "openai:m",
      [
        {
          type: "response.failed",
          response: { error: { code: "rate_limit_exceeded", message: "Try again in 20ms." } },
        },
      ],
      20,
    ],
    [
      "openai:m",
      [
        {
          type: "error",
          error: { code: "too_many_requests", message: "Please retry after 26 seconds." },
        },
      ],
      26_000,
    ],
    ["compatible:m", refusal(429, "Please try again in 7m12.5s. Need more?"), 432_500],
    ["compatible:m", refusal(429, "Try again in 9s", {}, { "retry-after": "10" }), 10_000],
    ["compatible:m", gemini("RequestsPerMinute"), 34_000],
    ["compatible:m", [{ error: { code: 429, metadata: { retry_after_seconds: 8 } } }], 8000],
  ])("%s: %j asks for %s ms", async (id, reply, retryAfterMs) => {
    expect(await failureOf(reply, id)).toMatchObject({
      fault: "transient",
      busy: true,
      retryAfterMs,
    });
  });

  it.each([
    [refusal(500, "Broke"), "transient"],
    [refusal(502, "Bad gateway"), "transient"],
    [refusal(429, "Pay", { code: "insufficient_quota" }), "unavailable"],
    [refusal(429, "Your project has exceeded its monthly spending cap."), "unavailable"],
    [refusal(429, "Insufficient balance. Please recharge."), "unavailable"],
    [gemini("GenerateRequestsPerDayPerProject"), "unavailable"],
    [refusal(429, tooLarge(9000)), "unavailable"],
    [[{ error: { code: "rate_limit_exceeded", message: tooLarge(9000) } }], "unavailable"],
    [refusal(400, "No", { details: { error_code: "cmek_key_disabled" } }), "unavailable"],
    [refusal(400, "No", { code: "organization_restricted" }), "unavailable"],
    [refusal(400, "This organization has been disabled."), "unavailable"],
  ])("is not what %j means", async (reply, fault) => {
    expect(await failureOf(reply)).toMatchObject({ fault, busy: false });
  });
});

it("an organization on hold falls back to the other model", async () => {
  const agent = new Agent({ name: "backed", fallbackModel: "openai:gpt-6.1-terra" });
  const { user, provider } = await testStack({
    config: { agents: [agent] },
    script: ({ dialect }) =>
      dialect === "anthropic" ? { status: 400, code: "organization_on_hold" } : { text: "Hi" },
  });
  expect((await user.run("/backed", { prompt: "Hello" })).output).toBe("Hi");
  expect(provider.requests.map(({ dialect }) => dialect)).toEqual(["anthropic", "openai"]);
});

describe("a server that counts the output limit against the request", () => {
  const PROMPT = 900;
  const window = "This model's maximum context length is 8000 tokens";
  const forms = {
    Groq: (max) => refusal(413, tooLarge(PROMPT + max), { code: "rate_limit_exceeded" }),
    "a rate limit in the stream": (max) => [{ error: { message: tooLarge(PROMPT + max) } }],
    "older vLLM": (max) =>
      refusal(
        400,
        `${window}. However, you requested ${PROMPT + max} tokens (${PROMPT} in the messages, ${max} in the completion).`,
      ),
    vLLM: (max) =>
      refusal(
        400,
        `'max_tokens' is too large: ${max}. ${window} and your request has ${PROMPT} input tokens.`,
      ),
    "vLLM with no count": (max) =>
      refusal(
        400,
        `${window}. However, you requested ${max} output tokens and your prompt contains at least ${Math.max(1, 8001 - max)} input tokens.`,
      ),
    TGI: (max) =>
      refusal(
        422,
        `\`inputs\` tokens + \`max_new_tokens\` must be <= 8000. Given: ${PROMPT} \`inputs\` tokens and ${max} \`max_new_tokens\``,
      ),
    Anthropic: (max) =>
      refusal(
        400,
        `input length and \`max_tokens\` exceed context limit: ${PROMPT} + ${max} > 8000`,
      ),
  };
  const limited = (form) =>
    upstream(({ max_tokens }) => (PROMPT + max_tokens > 8000 ? form(max_tokens) : chat("Hi")));

  it.each(Object.entries(forms))("gets a limit that fits: %s", async (_, form) => {
    const server = await limited(form);
    const reply = await ask(server.model("compatible:gpt-oss"), { params: { maxTokens: 2048 } });
    expect(reply.stop).toBe("end");
    expect(server.bodies.length).toBeLessThanOrEqual(3);
    expect(server.bodies.at(-1).max_tokens).toBeGreaterThan(3000);
  });

  it("answers a short prompt, and is not asked for too much a second time", async () => {
    const server = await upstream((body) => {
      const requested = Math.ceil(JSON.stringify(body.messages).length / 4) + body.max_tokens;
      return requested > 8000 ? refusal(413, tooLarge(requested)) : chat("Hi");
    });
    const agents = [new Agent({ name: "brief", params: { maxTokens: 2048 } })];
    const { user } = await server.stack("groq:openai/gpt-oss-120b", { agents });
    const outputOf = async (prompt) => (await user.run("/brief", { prompt })).output;
    expect([await outputOf("Say hello"), await outputOf("Say hello again")]).toEqual(["Hi", "Hi"]);
    expect(server.bodies).toHaveLength(3);

    const run = await user.run("/brief", { prompt: "word ".repeat(8000) });
    expect([run.status, server.bodies.length]).toEqual(["failed", 4]);
    expect(await user.credits()).toEqual({ available: 8, held: 0 });
  });

  it("has the engine shorten a history that is over a minute's limit", async () => {
    const messages = [
      question,
      { role: "assistant", parts: [{ type: "text", text: "Wet" }] },
      question,
    ];
    const error = await failureOf(refusal(413, tooLarge(9000)), "groq:m", { messages });
    expect(error.fault).toBe("overflow");
  });
});

describe("what one request was refused", () => {
  it("turns enforced output off for that schema only", async () => {
    const schemaWith = (name) => ({
      type: "object",
      properties: { [name]: { type: "string" } },
      required: [name],
    });
    const { account, provider } = await testStack({
      script: ({ body, outputSchema }) =>
        body.output_config?.format?.schema.properties.slow
          ? { status: 400, message: "Grammar compilation timed out." }
          : { text: JSON.stringify({ [outputSchema.required[0]]: "x" }) },
    });
    for (const name of ["slow", "quick", "slow"]) {
      const user = await account();
      const agent = await user.post("/v1/agents", { name, output_schema: schemaWith(name) });
      const run = await user.run(`/${agent.body.id}`, { prompt: "Go" });
      expect(run.output).toEqual({ [name]: "x" });
    }
    const enforced = provider.requests.map(({ body }) => Boolean(body.output_config?.format));
    expect(enforced).toEqual([true, false, true, false]);
  });

  it("does not lose a field for others because the error quotes its name", async () => {
    const server = await upstream(({ response_format }) =>
      response_format ? refusal(400, "Grammar error at property temperature") : chat("Hi"),
    );
    const model = server.model("compatible:m");
    await ask(model, { params: { temperature: 0.2 }, outputSchema: weather.parameters });
    await ask(model, { params: { temperature: 0.2 } });
    expect(server.bodies.at(-1).temperature).toBe(0.2);
  });

  it("gets the next effort when a level is refused, and only for that level", async () => {
    const server = await upstream(({ reasoning }) =>
      reasoning.effort === "none"
        ? refusal(400, "Unsupported value: 'none' is not supported.", { param: "reasoning.effort" })
        : responses(message("Hi")),
    );
    const model = server.model("azure:deployment");
    for (const reasoning of ["none", "none", "medium"]) await ask(model, { params: { reasoning } });
    const sent = server.bodies.map(({ reasoning }) => reasoning.effort);
    expect(sent).toEqual(["none", "low", "low", "medium"]);
  });

  it.each([
    ["reasoning_effort", '"m" does not support thinking'],
    ["reasoning_effort", "`reasoning_effort` must be one of `none` or `default`"],
    ["user", "body.user: Extra inputs are not permitted"],
    ["cache_control", "Unknown field: cache_control"],
  ])("leaves %s out from then on, after: %s", async (field, words) => {
    const has = (body) => JSON.stringify(body).includes(`"${field}":`);
    const server = await upstream((body) => (has(body) ? refusal(400, words) : chat("Hi")));
    const model = server.model("compatible:claude-x");
    const request = { params: { reasoning: "low" }, user: "abc" };
    await ask(model, request);
    const before = server.bodies.length;
    await ask(model, request);
    expect([has(server.bodies[0]), server.bodies.length - before]).toEqual([true, 1]);
  });
});
