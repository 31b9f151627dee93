import { afterEach, beforeEach, expect, test } from "vitest";
import { type FakeProvider, startFakeProvider } from "../../../../test/support/fake-provider.ts";
import { checkProviders } from "./doctor.ts";
import { readModelSettings } from "./settings.ts";

let fake: FakeProvider;
beforeEach(async () => {
  fake = await startFakeProvider(({ messages }) =>
    messages.length > 1
      ? { text: "Done" }
      : { thinking: "", calls: [{ name: "ping", arguments: { word: "hello" } }] },
  );
});
afterEach(() => fake.close());

const all = () => ({ ...fake.env("anthropic"), ...fake.env("openai"), ...fake.env("compatible") });
const check = (env: Record<string, string>, live = false) =>
  checkProviders(readModelSettings(env), { live });

test("lists each provider's models, and spends nothing", async () => {
  expect((await check(all())).map(({ ok }) => ok)).toEqual([true, true, true]);
  expect(fake.requests).toEqual([]);
});

test("live makes a tool round trip on each", async () => {
  expect((await check(all(), true)).map(({ ok }) => ok)).toEqual([true, true, true]);
  expect([fake.requests.length, fake.refusals]).toEqual([6, []]);
});

test("live fails a model that calls no tool", async () => {
  fake.script = () => ({ text: "No." });
  expect(JSON.stringify(await check(fake.env("openai"), true))).toMatch(/no usable tool call/);
});

test.each([
  [{ FAREGATE_MODEL: "openai:gpt-0" }, /gpt-0 is not among them/],
  [{ FAREGATE_MODEL: "gpt-0" }, /FAREGATE_MODEL cannot be used/],
  [{ OPENAI_API_KEY: "wrong-key-123456" }, /^(?!.*123456).*refused OPENAI_API_KEY/],
  [{ OPENAI_BASE_URL: "not a url" }, /OPENAI_BASE_URL must be/],
])("reports %j", async (change, message) => {
  const failed = (await check({ ...all(), ...change })).filter(({ ok }) => !ok);
  expect(failed).toHaveLength(1);
  expect(JSON.stringify(failed)).toMatch(message);
});

test.each([
  ["a bare list", async () => Response.json([{ id: "models/m" }]), true],
  ["a web page", async () => new Response("<html>"), false],
  ["no connection", () => Promise.reject(new Error("down")), false],
])("never throws on %s", async (_, fetch, ok) => {
  const providers = { compatible: { baseUrl: "http://stub.invalid", fetch } };
  expect(await checkProviders({ model: "compatible:m", providers })).toMatchObject([{ ok }]);
});
