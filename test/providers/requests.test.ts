import { createModels } from "@faregate/core/adapters/secondary/llm/registry";
import { describe, expect, it, onTestFinished } from "vitest";
import { dialects, startFakeProvider } from "../../packages/core/test/support/fake-provider.ts";
import {
  answered,
  ask,
  faultOf,
  modelOn,
  question,
  weather,
} from "../../packages/core/test/support/model-calls.ts";
import { testStack, turns } from "../support/stack.ts";
import { responses, upstream } from "./upstream.ts";

async function strictFake(script?) {
  const fake = await startFakeProvider(script);
  onTestFinished(() => fake.close());
  return fake;
}

/** The body that the strict fake accepts at the first try. */
async function sent(id, request) {
  const [dialect, name] = id.split(":");
  const fake = await strictFake();
  await ask(modelOn(fake, dialect, name), request);
  expect(fake.refusals).toEqual([]);
  return fake.requests[0].body;
}

describe("reasoning effort", () => {
  it.each([
    ["claude-sonnet-5-5", "high", undefined, "high"],
    ["claude-sonnet-5-5", "none", { type: "between_tools" }, undefined],
    ["claude-haiku-5-5", "none", { type: "disabled" }, undefined],
    ["claude-opus-5-5", "none", undefined, "low"],
    ["claude-fable-5", "none", undefined, "low"],
    ["claude-sonnet-4-6", "medium", { type: "adaptive" }, "medium"],
    ["claude-sonnet-4-6", "none", undefined, undefined],
    ["claude-haiku-4-5", "medium", { type: "enabled", budget_tokens: 8192 }, undefined],
    ["claude-3-5-haiku", "high", undefined, undefined],
    ["claude-sonnet-5-5", undefined, undefined, undefined],
  ])("%s at %s", async (name, reasoning, thinking, effort) => {
    const body = await sent(`anthropic:${name}`, { params: { reasoning, maxTokens: 100 } });
    expect([body.thinking, body.output_config?.effort]).toEqual([thinking, effort]);
  });

  it("sets no thinking budget that the run cannot pay for", async () => {
    const request = { params: { reasoning: "high" }, tokenCeiling: 1500 };
    expect((await sent("anthropic:claude-haiku-4-5", request)).thinking).toBeUndefined();
  });

  it.each([
    ["openai:gpt-6.1-terra", "none", "none"],
    ["openai:gpt-6.1-terra", "high", "high"],
    ["openai:gpt-6.2-astra", "none", "low"],
    ["openai:gpt-5-mini", "none", "minimal"],
    ["openai:gpt-5-pro", "low", "high"],
    ["openai:gpt-4.1", "high", undefined],
    ["compatible:o3", "none", "low"],
    ["compatible:openai/gpt-oss-120b", "none", "low"],
    ["compatible:qwen3", "medium", "medium"],
    ["compatible:llama-3.3-70b", "high", undefined],
  ])("%s at %s gets %s", async (id, reasoning, effort) => {
    const body = await sent(id, { params: { reasoning, temperature: 0.2 } });
    expect(body.reasoning?.effort ?? body.reasoning_effort).toBe(effort);
  });

  it("stays off where Chat Completions takes tools only so", async () => {
    const request = { params: { reasoning: "high" }, tools: [weather] };
    expect((await sent("compatible:gpt-6-luna", request)).reasoning_effort).toBe("none");
  });
});

it.each([
  ["anthropic:claude-sonnet-5-5", { metadata: { user_id: "abc" } }],
  ["openai:gpt-6-luna", { safety_identifier: "abc" }],
  ["compatible:gpt-6-luna", { safety_identifier: "abc" }],
  ["compatible:qwen3", { user: "abc" }],
])("%s is told the customer as %j", async (id, field) => {
  expect(await sent(id, { user: "abc" })).toMatchObject(field);
});

describe("search settings", () => {
  const claude = "anthropic:claude-sonnet-5-5";
  const gpt = "openai:gpt-6.1-terra";

  it.each([
    [{ allowedDomains: ["https://a.example/"] }, { allowed_domains: ["a.example"] }],
    [{ allowedDomains: [], blockedDomains: ["b.example"] }, { blocked_domains: ["b.example"] }],
    [
      { allowedDomains: ["ab.example", "x.b.example"], blockedDomains: ["b.example"] },
      { allowed_domains: ["ab.example"] },
    ],
  ])("%j is sent as %j", async (domains, filter) => {
    const request = { webSearch: true, search: { ...domains, maxUses: 3 } };
    expect((await sent(claude, request)).tools).toMatchObject([{ ...filter, max_uses: 3 }]);
    expect(await sent(gpt, request)).toMatchObject({
      tools: [{ filters: filter }],
      max_tool_calls: 3,
    });
  });

  it("never search the whole web when every allowed domain is blocked", async () => {
    const search = { allowedDomains: ["a.example"], blockedDomains: ["a.example"] };
    expect((await faultOf(sent(claude, { webSearch: true, search }))).fault).toBe("rejected");
  });

  it("force a search only where that is safe, and otherwise ask for one", async () => {
    const request = { webSearch: true, search: { required: true } };
    expect((await sent(gpt, request)).tool_choice).toBe("required");
    for (const body of [
      await sent(claude, request),
      await sent(gpt, { ...request, tools: [weather] }),
    ]) {
      expect(body.tool_choice).toBeUndefined();
      expect(JSON.stringify(body)).toContain("Search the web at least once");
    }
  });

  it("count only the searches that succeeded", async () => {
    const result = (index, content) => ({
      type: "content_block_start",
      index,
      content_block: { type: "web_search_tool_result", content },
    });
    const usage = { input_tokens: 9, server_tool_use: { web_search_requests: 2 } };
    const search = (status) => ({ type: "web_search_call", status });
    const server = await upstream(({ input }) =>
      input
        ? responses(search("completed"), search("failed"), search("searching"))
        : [
            { type: "message_start", message: { usage } },
            result(0, []),
            result(1, { error_code: "unavailable" }),
            { type: "message_stop" },
          ],
    );
    for (const id of [claude, gpt]) expect((await ask(server.model(id))).usage.searches).toBe(1);
  });
});

it("Claude behind a gateway gets cache markers, and other models get none", async () => {
  const marked = ({ messages }) =>
    messages.filter(({ content }) => content?.[0]?.cache_control).map(({ role }) => role);
  const claude = "compatible:anthropic/claude-sonnet-5.5";
  const call = { type: "tool_call", id: "c", name: "weather", arguments: "{}" };
  const loop = { tools: [weather], messages: [question, ...answered({ parts: [call] })] };
  expect(marked(await sent(claude, {}))).toEqual(["system"]);
  expect(marked(await sent(claude, loop))).toEqual(["system", "tool"]);
  expect(marked(await sent("compatible:qwen3", loop))).toEqual([]);
});

it.each(dialects)("%s is sent well-formed text", async (dialect) => {
  const write = { name: "write_file", arguments: { path: "a.md", content: "x\udc00" } };
  const script = turns({ calls: [write] }, { text: "Done" });
  const { user, provider } = await testStack({ dialect, script });
  const run = await user.run("/assistant", { prompt: "Half \ud83d, whole 😀, escape \\ud83d" });
  expect(run.output).toBe("Done");
  expect(provider.requests[1].messages[0].text).toContain("Half \ufffd, whole 😀, escape \\ud83d");
});

it.each([
  ["anthropic:claude-sonnet-5-5", 1_000_000],
  ["anthropic:claude-sonnet-4-6", 1_000_000],
  ["anthropic:claude-haiku-4-5-20251001", 200_000],
  ["anthropic:claude-3-7-sonnet", 200_000],
  ["compatible:anthropic/claude-opus-5.5", 1_000_000],
  ["openai:gpt-6.1-terra", 1_050_000],
  ["openai:gpt-5.4-mini", 272_000],
  ["openai:gpt-5", 272_000],
  ["openai:gpt-5.2-chat-latest", 128_000],
  ["openai:o3", 200_000],
  ["openai:gpt-4o", 128_000],
  ["groq:openai/gpt-oss-120b", 131_072],
  ["compatible:gemini-3.5-flash", 1_048_576],
  ["ollama:gpt-oss:20b", 32_768],
])("%s has a window of %i tokens", async (id, tokens) => {
  const providers = { [id.split(":")[0]]: { baseUrl: "http://unused.invalid" } };
  expect((await createModels({ providers })(id)).contextTokens).toBe(tokens);
});
