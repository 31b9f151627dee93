import { afterEach, expect, test, vi } from "vitest";
import { ask, faultOf, sse, stubbed } from "../../../../test/support/model-calls.ts";
import { createModels } from "./registry.ts";
import type { ProviderSettings } from "./settings.ts";

afterEach(() => vi.unstubAllEnvs());

async function sentBy(id: string, settings: ProviderSettings) {
  const { model, sent } = stubbed(id, () => sse(), settings);
  await faultOf(ask(model));
  return { url: sent[0]?.url, headers: Object.fromEntries(sent[0]?.headers ?? []) };
}

const apiKey = "the-key";
const bearer = { authorization: "Bearer the-key" };
const azure = "https://shop.azure.invalid";

test.each<[string, ProviderSettings, string, object]>([
  ["anthropic:m", { apiKey }, "https://api.anthropic.com/v1/messages", { "x-api-key": apiKey }],
  ["openai:m", { apiKey }, "https://api.openai.com/v1/responses", bearer],
  ["openai:m", { apiKey, dialect: "chat" }, "https://api.openai.com/v1/chat/completions", bearer],
  ["groq:m", { apiKey }, "https://api.groq.com/openai/v1/chat/completions", bearer],
  ["together:m", { apiKey }, "https://api.together.xyz/v1/chat/completions", bearer],
  ["ollama:m", {}, "http://127.0.0.1:11434/v1/chat/completions", {}],
  ["vllm:m", { baseUrl: "http://gpu.invalid" }, "http://gpu.invalid/v1/chat/completions", {}],
  ["lmstudio:m", {}, "http://127.0.0.1:1234/v1/chat/completions", {}],
  ["azure:m", { apiKey, baseUrl: azure }, `${azure}/openai/v1/responses`, { "api-key": apiKey }],
  [
    "azure:a/b",
    { apiKey, baseUrl: `${azure}/openai/v1/`, apiVersion: "2024-10-21" },
    `${azure}/openai/deployments/a%2Fb/chat/completions?api-version=2024-10-21`,
    { "api-key": apiKey },
  ],
  [
    "mine:m",
    { baseUrl: "https://me:p%40ss@llm.invalid/api/?team=1", headers: { "X-Team": "sales" } },
    "https://llm.invalid/api/chat/completions?team=1",
    { authorization: `Basic ${btoa("me:p@ss")}`, "x-team": "sales" },
  ],
])("%s with %j", async (id, settings, url, expected) => {
  const sent = await sentBy(id, settings);
  const credentials = Object.entries(sent.headers).filter(([name]) => /auth|key|team/.test(name));
  expect([sent.url, Object.fromEntries(credentials)]).toEqual([url, expected]);
});

test.each(["anthropic:m", "openai:m", "ollama:m"])(
  "%s takes nothing from the environment",
  async (id) => {
    const settings = id === "ollama:m" ? {} : { apiKey };
    const clean = await sentBy(id, settings);
    for (const vendor of ["ANTHROPIC", "OPENAI"]) {
      for (const name of [
        "API_KEY",
        "AUTH_TOKEN",
        "ADMIN_KEY",
        "ORG_ID",
        "PROJECT_ID",
        "PROFILE",
      ]) {
        vi.stubEnv(`${vendor}_${name}`, "ambient");
      }
      vi.stubEnv(`${vendor}_BASE_URL`, "http://ambient.invalid");
      vi.stubEnv(`${vendor}_CUSTOM_HEADERS`, "x-ambient: 1");
    }
    expect(await sentBy(id, settings)).toEqual(clean);
  },
);

test("a model is made once", async () => {
  const models = createModels({ providers: { groq: { apiKey } } });
  const [first, second] = await Promise.all([models("groq:m"), models("groq:m")]);
  expect(first).toBe(second);
});

test.each([
  ["offline", /turned off here/],
  ["openai:m", /set OPENAI_API_KEY/],
  ["ollama:m", /set OLLAMA_BASE_URL/],
  ["groq:m", /^GROQ_API_KEY or GROQ_HEADERS holds a character/],
  ["nonsense", /<provider>:<id>/],
])("%s is unavailable, with what to configure", async (id, message) => {
  const models = createModels({ providers: { groq: { apiKey: "a\nb" } } }, { offline: false });
  const error = await faultOf(models(id));
  expect([error.fault, error.message]).toEqual(["unavailable", expect.stringMatching(message)]);
});

test.each([
  ["anthropic:claude-sonnet-5-5", true, true],
  ["anthropic:claude-sonnet-4-20250514", true, false],
  ["openai:gpt-6-luna", true, false],
  ["groq:m", false, false],
])("%s searches: %s, signs its prefix: %s", async (id, searches, signsPrefix) => {
  expect(await stubbed(id, () => sse()).model).toMatchObject({ id, searches, signsPrefix });
});
