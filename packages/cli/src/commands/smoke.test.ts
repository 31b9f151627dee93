import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { openEmbedded } from "@faregate/core/adapters/secondary/dynamodb/dynalite/embedded";
import { agents } from "@faregate/core/agents/index";
import { defineConfig } from "@faregate/core/domain/config";
import { Agent } from "@faregate/core/engine/agent";
import { expect, onTestFinished, test, vi } from "vitest";
import * as z from "zod";
import { startFakeProvider } from "../../../core/test/support/fake-provider.ts";
import { startStack } from "../local/stack.ts";
import { smoke } from "./smoke.ts";

const adminKey = "admin_smoke";
const env = { FAREGATE_ADMIN_KEY: adminKey };

async function localStack(settings = {}, served = agents) {
  const database = await openEmbedded();
  const stack = await startStack({
    config: defineConfig({ agents: served }),
    table: database.table,
    env: settings,
    port: 0,
    adminKey,
    log: { info() {}, error() {} },
  });
  const lines: string[] = [];
  vi.spyOn(console, "log").mockImplementation((line) => lines.push(line));
  onTestFinished(async () => {
    vi.restoreAllMocks();
    await stack.stop();
    await database.close();
  });
  return { url: stack.url, lines, failures: () => lines.filter((line) => line.startsWith("FAIL")) };
}

function dataFolder(url: string) {
  const root = mkdtempSync(join(tmpdir(), "faregate-smoke-"));
  onTestFinished(() => rmSync(root, { recursive: true }));
  writeFileSync(join(root, "url"), url);
  writeFileSync(join(root, "admin-key"), adminKey);
  return { FAREGATE_DATA_DIR: root };
}

test("passes against the local stack, with the key in its data folder", async () => {
  const { url, lines } = await localStack();
  expect(await smoke(dataFolder(url), `${url}/`, {}), lines.join("\n")).toBe(0);
  expect(lines).toHaveLength(7);
  expect(lines.join()).not.toContain(adminKey);
});

test("reports a provider that refuses the stage's key, and still revokes its own", async () => {
  const provider = await startFakeProvider();
  onTestFinished(provider.close);
  const stack = await localStack({ ...provider.env("openai"), OPENAI_API_KEY: "sk-expired" });
  expect(await smoke(env, stack.url, {})).toBe(1);
  expect(stack.failures()).toEqual([expect.stringMatching(/streams the run[\s\S]*is failed/)]);
  expect(stack.lines.at(-1)).toBe("ok    revokes the key");
});

const pair = z.object({ from: z.string(), to: z.string() });

test.for([
  ["a text field of another name", { input: z.object({ question: z.string() }) }, undefined],
  ["several fields and an example", { input: pair, example: { from: "é", to: "東" } }, undefined],
  [
    "an address",
    { input: z.object({ page: z.url() }), example: { page: "https://a.example" } },
    undefined,
  ],
  ["several fields and no example", { input: pair }, /Give it an example/],
])("with no assistant, tries an agent that has %s", async ([, fields, says]) => {
  const { url, failures } = await localStack({}, [new Agent({ name: "own", ...fields })]);
  expect(await smoke(env, url, {})).toBe(says ? 1 : 0);
  expect(failures()).toEqual(says ? [expect.stringMatching(says)] : []);
});

test("reports a wrong admin key", async () => {
  const { url, failures } = await localStack();
  expect(await smoke({ FAREGATE_ADMIN_KEY: "wrong" }, url, {})).toBe(1);
  expect(failures()).toEqual([expect.stringContaining("gave 401, not 201")]);
});

type Gateway = (url: string, init: RequestInit, send: typeof fetch) => Promise<Response>;

test.for<[string, Gateway, RegExp]>([
  [
    "decodes bodies as UTF-8",
    (url, init, send) => send(url, { ...init, body: init.body?.toString() }),
    /accepts a run/,
  ],
  [
    "drops the Idempotency-Key",
    (url, init, send) => send(url, { ...init, headers: without(init.headers, "idempotency-key") }),
    /started a second run/,
  ],
  [
    "loses the Location",
    async (url, init, send) => {
      const { body, status, headers } = await send(url, init);
      return new Response(body, { status, headers: without(headers, "location") });
    },
    /Its Location leads to/,
  ],
  [
    "cuts streams short",
    async (url, init, send) => (url.endsWith("/stream") ? new Response("") : send(url, init)),
    /no "done" event/,
  ],
])("reports a gateway that %s", async ([, gateway, says]) => {
  const { url, failures } = await localStack();
  const send = fetch;
  vi.spyOn(globalThis, "fetch").mockImplementation((to, init = {}) => gateway(`${to}`, init, send));
  expect(await smoke(env, url, {})).toBe(1);
  expect(failures()).toEqual([expect.stringMatching(says)]);
});

test("sends no key in the clear, and the local key to no other address", async () => {
  const send = vi.spyOn(globalThis, "fetch").mockRejectedValue(new Error("No request is due."));
  onTestFinished(() => send.mockRestore());
  for (const url of ["http://api.invalid", "api.invalid"]) {
    await expect(smoke(env, url, {})).rejects.toThrow("must start with https://");
  }
  await expect(
    smoke(dataFolder("http://127.0.0.1:4700"), "https://api.invalid", {}),
  ).rejects.toThrow("Set FAREGATE_ADMIN_KEY");
  expect(send).not.toHaveBeenCalled();
});

function without(given: HeadersInit | undefined, name: string) {
  const headers = new Headers(given);
  headers.delete(name);
  return headers;
}
