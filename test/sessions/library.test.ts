import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { EMBEDDED_TABLE } from "@faregate/core/adapters/secondary/dynamodb/dynalite/embedded";
import { assistant, openSessions, Runner } from "faregate";
import { expect, it, onTestFinished } from "vitest";
import { scriptedModel } from "../../packages/core/test/support/scripted-model.ts";
import { testStack } from "../support/stack.ts";
import { clientFor } from "../support/table.ts";

const model = scriptedModel(({ messages }) =>
  messages.flatMap(({ role, text }) => (role === "user" ? text : [])).join(),
);
const say = async (session, text) => (await Runner.run(assistant, text, { session, model })).output;

it("takes turns, forks and rewinds in memory", async () => {
  const store = await openSessions();
  onTestFinished(store.close);
  const session = await store.create(assistant);
  await say(session, "a");
  const fork = await session.fork();
  expect([await say(session, "b"), await say(fork, "c")]).toEqual(["a,b", "a,c"]);
  await session.rewind((await session.items())[1].id);
  expect(await say(session, "d")).toBe("a,d");

  const both = await Promise.allSettled([say(fork, "x"), say(fork, "y")]);
  expect(both.map(({ status }) => status).sort()).toEqual(["fulfilled", "rejected"]);
  await session.delete();
  await expect(store.get(session.id)).rejects.toThrow("no session");
  expect(await fork.items()).toHaveLength(6);
});

it("resumes from disk", async () => {
  const path = mkdtempSync(join(tmpdir(), "faregate-sessions-"));
  onTestFinished(() => rmSync(path, { recursive: true }));
  const first = await openSessions({ path });
  const session = await first.create(assistant);
  await say(session, "a");
  await first.close();

  const second = await openSessions({ path });
  expect(await say(await second.get(session.id), "b")).toBe("a,b");
  await second.close();
});

it("shares a session with the API through a DynamoDB client", async () => {
  const { user, answer, provider } = await testStack();
  const viaApi = await user.session();
  await viaApi.say("a");
  const store = await openSessions({
    client: clientFor(answer),
    table: EMBEDDED_TABLE,
    accountId: user.id,
  });
  expect(await say(await store.get(viaApi.id), "b")).toBe("a,b");
  await viaApi.say("c");
  expect(provider.requests[1].messages.map(({ text }) => text)).toEqual([
    "a",
    "Hello.",
    "b",
    "a,b",
    "c",
  ]);
});
