import { expect, onTestFinished, test, vi } from "vitest";
import { startFakeProvider } from "../../../core/test/support/fake-provider.ts";
import { doctor } from "./doctor.ts";

async function run(env: Record<string, string>, options = {}) {
  const log = vi.spyOn(console, "log").mockImplementation(() => {});
  const code = await doctor(env, options);
  const printed = log.mock.calls.join("\n");
  log.mockRestore();
  return `${code} ${printed}`;
}

test("the exit code says whether every check passed", async () => {
  const fake = await startFakeProvider();
  onTestFinished(() => fake.close());
  const env = fake.env("anthropic");
  expect(await run(env)).toMatch(/^0 anthropic.*claude-sonnet-5-5 is among them/s);
  expect(await run({ ...env, ANTHROPIC_API_KEY: "wrong" })).toMatch(/^1 .*FAIL.*_API_KEY/s);
  expect(await run({ ...env, ANTHROPIC_HEADERS: "{" })).toMatch(/^1 .*ANTHROPIC_HEADERS/s);
  expect(await run({})).toMatch(/^0 .*offline/);
});

test("live also tries what each configured agent sends", async () => {
  const fake = await startFakeProvider(({ tools, messages }) =>
    tools[0]?.name === "ping" && messages.length === 1
      ? { calls: [{ name: "ping", arguments: { word: "hello" } }] }
      : { text: "Done" },
  );
  onTestFinished(() => fake.close());
  const env = fake.env("compatible");
  const passed = await run(env, { live: true });
  expect(passed).toMatch(/^0 .*ok +intake: compatible:fake-chat accepts/s);
  expect(passed).toMatch(/research: not tried/);

  const { script } = fake;
  fake.script = (request) =>
    request.body.max_tokens === 4096 && request.outputSchema
      ? { status: 400, message: "Not on this plan" }
      : script(request);
  expect(await run(env, { live: true })).toMatch(/^1 .*FAIL +proposal: .*Not on this plan/s);
});

test("prints the most that each agent and plan can cost, against what it earns", async () => {
  const fake = await startFakeProvider();
  onTestFinished(() => fake.close());
  const printed = await run(fake.env("anthropic"));
  expect(printed).toMatch(/research +anthropic:claude-sonnet-5-5 +1 +\$0.70 +\$0.65 +\d+ KB\n/);
  expect(printed).toMatch(/stored +\S+ +up to 10 +\$7 +\$1 /);
  expect(printed).toMatch(/a month of professional +\$349 +\$325 +\$5\n/);
  expect(printed).toMatch(/a month of agency +\$799 +\$620 /);

  const unbounded = await run(fake.env("anthropic"), { config: "bench/faregate.config.ts" });
  expect(unbounded).toMatch(
    /^0 .*orders .*\$0.70 +no limit +no limit +LOSS.*spending.perCreditUsd/s,
  );
  expect(await run({}, { config: "missing.ts" })).toMatch(
    /^1 .*worst case\n +FAIL +There is no config/s,
  );
});
