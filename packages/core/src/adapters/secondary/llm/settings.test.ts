import { expect, test } from "vitest";
import { defaultModelId, readModelSettings } from "./settings.ts";

const modelFor = (env: Record<string, string>) => defaultModelId(readModelSettings(env));

test("values are trimmed, and blank ones are unset", () => {
  const settings = readModelSettings({
    FAREGATE_MODEL: " ollama:qwen3:8b\n",
    OPENAI_API_KEY: "  ",
    GROQ_API_KEY: " key\r\n",
    GROQ_HEADERS: '{"x-team":"sales"}',
    GROQ_TIMEOUT_MS: " 500 ",
  });
  expect(settings).toEqual({
    model: "ollama:qwen3:8b",
    providers: { groq: { apiKey: "key", headers: { "x-team": "sales" }, timeoutMs: 500 } },
  });
});

test.each([
  [{}, "offline"],
  [{ OPENAI_BASE_URL: "http://gateway.invalid" }, "offline"],
  [{ OPENAI_API_KEY: "k" }, "openai:gpt-6.1-terra"],
  [{ OPENAI_API_KEY: "k", ANTHROPIC_API_KEY: "k" }, "anthropic:claude-sonnet-5-5"],
  [{ ANTHROPIC_API_KEY: "k", FAREGATE_MODEL: "offline" }, "offline"],
  [{ FAREGATE_MODEL: "ollama:qwen3:8b" }, "ollama:qwen3:8b"],
])("the default model of %j is %s", (env, id) => {
  expect(modelFor(env)).toBe(id);
});

test.each([
  [{ FAREGATE_MODEL: "gpt-4.1" }, /FAREGATE_MODEL.*<provider>:<id>/],
  [{ FAREGATE_MODEL: "openai:" }, /<provider>:<id>/],
  [{ FAREGATE_MODEL: "constructor:x" }, /no provider "constructor"/],
  [{ FAREGATE_MODEL: "openai:gpt-4.1" }, /set OPENAI_API_KEY/],
  [{ FAREGATE_MODEL: "compatible:x", COMPATIBLE_API_KEY: "k" }, /set COMPATIBLE_BASE_URL/],
  [{ FAREGATE_MODEL: "vllm:x", VLLM_BASE_URL: "gpu:8000" }, /VLLM_BASE_URL must be an http/],
  [{ OPENAI_TIMEOUT_MS: "2m" }, /OPENAI_TIMEOUT_MS must be a whole number/],
  [{ OPENAI_HEADERS: "x-token: private" }, /^OPENAI_HEADERS must be a JSON object(?!.*private)/],
])("%j is refused with what to fix", (env, message) => {
  expect(() => modelFor(env)).toThrow(message);
});
