import { expect, onTestFinished, test, vi } from "vitest";
import { startFakeProvider } from "../../../core/test/support/fake-provider.ts";
import { doctor } from "./doctor.ts";

async function run(env: Record<string, string>) {
  const log = vi.spyOn(console, "log").mockImplementation(() => {});
  const code = await doctor(env, {});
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
