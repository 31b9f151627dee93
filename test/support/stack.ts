import { startStack } from "@faregate/cli/local/stack";
import { EMBEDDED_TABLE } from "@faregate/core/adapters/secondary/dynamodb/dynalite/embedded";
import { openTable } from "@faregate/core/adapters/secondary/dynamodb/table/sdk-table";
import { agents } from "@faregate/core/agents/index";
import { defineConfig } from "@faregate/core/domain/config";
import { expect, onTestFinished } from "vitest";
import { startFakeProvider } from "../../packages/core/test/support/fake-provider.ts";
import { caller } from "./http.ts";
import {
  clientFor,
  dump,
  storedText,
  tableWithoutSdk,
  testDatabase,
  withSizeLimit,
} from "./table.ts";

export const ADMIN_KEY = "admin-key-for-tests";

/**
 * The local stack on a port, with dynalite in memory and the strict fake as its provider. When the
 * test ends, the provider must have refused nothing, and every account must pass the audit.
 *
 * Like `npm start`, it calls dynalite without the AWS SDK. `sdk: true` puts the real SDK between
 * them, as on Lambda. `mail: true` turns on sign-in by email, and keeps what is sent in `mails`.
 */
export async function testStack({
  script,
  dialect = "anthropic",
  config = {},
  env = {},
  sdk = false,
  mail = false,
} = {}) {
  const provider = await startFakeProvider(script);
  const database = await testDatabase();
  const calls = [];
  const answer = withSizeLimit((operation, body) => {
    calls.push({ operation, body });
    return database.answer(operation, body);
  });
  const table = sdk ? openTable(clientFor(answer), EMBEDDED_TABLE) : tableWithoutSdk(answer);
  const logs = [];
  const record = (level) => (event, fields) => logs.push({ level, event, ...fields });
  const mails = [];
  const start = (port, overrides = {}) =>
    startStack({
      config: defineConfig({
        retry: { baseDelayMs: 1 },
        ...config,
        runs: { watchMs: 20, ...config.runs },
        agents: [...agents, ...(config.agents ?? [])],
        ...overrides,
      }),
      table,
      env: { PATH: process.env.PATH, ...provider.env("openai"), ...provider.env(dialect), ...env },
      port,
      adminKey: ADMIN_KEY,
      mailer: mail ? { send: async (one) => void mails.push(one) } : undefined,
      log: { info: record("info"), error: record("error") },
    });
  let stack = await start(0);
  const { url } = stack;
  const admin = caller(url, ADMIN_KEY);

  onTestFinished(async () => {
    const audits = [];
    for (const { id } of await admin.all("/v1/admin/accounts")) {
      audits.push(...(await admin.get(`/v1/admin/accounts/${id}/audit`)).body.problems);
    }
    await stack.stop();
    await Promise.all([provider.close(), database.close()]);
    expect(provider.refusals).toEqual([]);
    expect(audits).toEqual([]);
  });

  async function account(fields = {}) {
    const { body } = await admin.post("/v1/admin/accounts", {
      name: "Test",
      credits: 10,
      ...fields,
    });
    return Object.assign(caller(url, body.api_key), { id: body.id });
  }

  return {
    url,
    provider,
    admin,
    account,
    user: await account(),
    logs,
    mails,
    /** The code in the last mail to this address. */
    codeFor: (email) => mails.findLast(({ to }) => to === email).text.match(/^\d{6}$/m)[0],
    table,
    answer,
    /** Every call that reached the table. */
    calls,
    get ports() {
      return stack.ports;
    },
    /** Moves the stack's clock on. */
    skip(ms) {
      const { now } = stack.ports;
      stack.ports.now = () => now() + ms;
    },
    async restart(overrides?) {
      await stack.stop();
      stack = await start(Number(new URL(url).port), overrides);
      // The first request may find a connection that the old server closed.
      await expect
        .poll(() =>
          fetch(`${url}/health`).then(
            ({ ok }) => ok,
            () => false,
          ),
        )
        .toBe(true);
    },
    dump: () => dump(database.answer),
    storedText: () => storedText(database.answer),
  };
}

/** A script for the fake provider that gives its replies by how many the conversation has had. */
export function turns(...replies) {
  return (request) => {
    const turn = request.messages.filter(({ role }) => role === "assistant").length;
    const reply = replies[Math.min(turn, replies.length - 1)];
    return typeof reply === "function" ? reply(request) : reply;
  };
}

/** A promise that the test resolves. */
export function gate() {
  let open: () => void;
  const opened = new Promise<void>((resolve) => {
    open = resolve;
  });
  return { open, opened };
}
