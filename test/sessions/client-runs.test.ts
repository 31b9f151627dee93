import { sweep } from "@faregate/core/usecases/maintenance/sweep";
import { Agent } from "faregate";
import { expect, it } from "vitest";
import * as z from "zod";
import { testStack } from "../support/stack.ts";

const message = (role) => z.looseObject({ role: z.literal(role), content: z.string() });
const remote = new Agent({
  name: "remote",
  external: true,
  runTypes: [
    {
      name: "chat",
      input: message("user"),
      step: z.looseObject({ type: z.literal("thought") }),
      output: message("assistant"),
    },
    { name: "batch", input: z.object({ job: z.number() }), idleTimeoutMs: 300_000 },
  ],
});
const question = { role: "user", content: "Hi" };
const answer = { role: "assistant", content: "Hello" };

async function driving(items = [question], agent = "remote") {
  const stack = await testStack({ config: { agents: [remote] } });
  const { user } = stack;
  const session = await user.session({ agent });
  const start = (body) => user.post("/v1/runs", { session_id: session.id, ...body });
  const { body: run } = await start({ items });
  const path = `/v1/runs/${run.id}`;
  return {
    stack,
    user,
    session,
    run,
    path,
    start,
    patch: (body, headers?) => user.patch(path, body, headers),
  };
}

it("appends, sets state, completes, and then never changes", async () => {
  const { user, session, run, path, start, patch, stack } = await driving();
  expect(run).toMatchObject({ status: "running", input: question, title: "Hi", model: null });
  expect((await start({ items: [question] })).status).toBe(409);

  await patch({ items: [{ type: "thought", id: "mine" }], state: { step: 1 }, metadata: { a: 1 } });
  expect(await session.get()).toMatchObject({ status: "processing", state: { step: 1 } });
  const { body: done } = await patch({
    items: [answer],
    status: "completed",
    state: { step: 2 },
    metadata: { b: 2 },
  });
  expect(done).toMatchObject({
    status: "completed",
    output: answer,
    content: "Hello",
    metadata: { a: 1, b: 2 },
    credits: { charged: 0 },
  });
  expect(await session.get()).toMatchObject({ status: "idle", state: { step: 2 } });
  expect((await user.all(`${session.path}/states`)).map(({ state }) => state.step)).toEqual([1, 2]);

  for (const body of [
    { items: [answer] },
    { status: "failed" },
    { metadata: { a: 2 } },
    { state: 3 },
  ]) {
    expect((await patch(body)).status).toBe(409);
  }
  expect((await user.post(`${path}/keep-alive`)).status).toBe(409);
  expect((await user.get(path)).body).toEqual(done);
  expect(await session.items()).toMatchObject([
    question,
    { type: "thought", client_fields: { id: "mine" } },
    answer,
  ]);
  expect(stack.provider.requests).toEqual([]);
});

it("checks each item against the run type, and stores nothing of a bad write", async () => {
  const { user, run, patch, start, session } = await driving();
  expect((await patch({ items: [{ type: "thought" }, { type: "other" }] })).body.error.param).toBe(
    "items.1.type",
  );
  expect(
    (await patch({ items: [{ type: "thought" }], status: "completed" })).body.error.param,
  ).toBe("items.0.role");
  expect((await patch({ status: "completed" })).body.error.param).toBe("items");
  expect(await user.items(run.id)).toHaveLength(1);

  await patch({ items: [answer] });
  expect((await patch({ status: "completed" })).body.output).toEqual(answer);
  expect((await start({ items: [{ job: "x" }] })).body.error.message).toContain("chat, batch");
  expect((await start({ items: [{ job: "x" }], run_type: "batch" })).body.error.param).toBe(
    "items.0.job",
  );
  expect((await session.send("Hi")).body.error.message).toContain("runs elsewhere");
});

it("fails with the client's reason, and the next run can resume with its items", async () => {
  const { user, run, patch, start, session } = await driving();
  const { body } = await patch({
    items: [{ type: "thought" }],
    state: "lost",
    status: "failed",
    fail_reason: "Out of memory",
  });
  expect(body).toMatchObject({ status: "failed", error: { message: "Out of memory" } });
  expect([await session.items(), (await session.get()).state]).toEqual([[], null]);

  await start({ items: [...(await user.items(run.id)), answer], status: "completed" });
  expect(await session.items()).toMatchObject([question, { type: "thought" }, answer]);
});

it("fails after 60 seconds of silence, which each update or keep-alive puts off", async () => {
  const { stack, user, path, patch, session } = await driving();
  for (const signOfLife of [
    () => user.post(`${path}/keep-alive`),
    () => patch({ items: [{ type: "thought" }] }),
    () => user.get(path),
  ]) {
    stack.skip(45_000);
    await sweep(stack.ports);
    expect((await signOfLife()).body.status).toBe("running");
  }
  stack.skip(16_000);
  expect((await patch({ items: [answer], status: "completed" })).status).toBe(409);
  expect((await user.get(path)).body).toMatchObject({
    status: "failed",
    stop_reason: "idle_timeout",
  });
  expect((await session.get()).status).toBe("idle");
});

it("takes its idle time from the run type", async () => {
  const { stack, user, path, session } = await driving([{ job: 1 }]);
  stack.skip(200_000);
  expect((await user.get(path)).body.status).toBe("running");
  stack.skip(101_000);
  expect((await session.get()).status).toBe("idle");
});

it("keeps exactly the writes that it acknowledged when they race with a cancel", async () => {
  const { user, run, path, patch } = await driving(["start"], "assistant");
  const writes = Array.from({ length: 12 }, (_, index) => patch({ items: [index] }));
  await writes[0];
  await user.post(`${path}/cancel`);
  const kept = (await Promise.all(writes)).flatMap(({ status }, index) =>
    status === 200 ? index : [],
  );
  expect(
    (await user.items(run.id))
      .slice(1)
      .map(({ value }) => value)
      .sort(),
  ).toEqual(kept.sort());
});

it("shows a client's messages to the agent's next turn, and refuses to PATCH that turn", async () => {
  const { stack, user, session, patch } = await driving([question], "assistant");
  await patch({ items: [{ anything: [1] }, answer], status: "completed" });
  const run = await session.say("And you?");
  expect(stack.provider.requests[0].messages.map(({ text }) => text)).toEqual([
    "Hi",
    "Hello",
    "And you?",
  ]);
  expect((await user.patch(`/v1/runs/${run.id}`, { items: [1] })).body.error.code).toBe(
    "not_client_driven",
  );
});

it("takes comments and scores on any item", async () => {
  const { user, run, path, patch } = await driving();
  await patch({ items: [answer], status: "completed" });
  const [first, second] = await user.items(run.id);
  const give = (id, body) => user.post(`${path}/items/${id}/feedback`, body);
  expect((await give(first.id, { comment: "Unclear" })).status).toBe(201);
  await give(second.id, { score: 0 });
  expect([(await give(second.id, {})).status, (await give("item_x", { score: 1 })).status]).toEqual(
    [400, 404],
  );
  expect(await user.all(`${path}/feedback`)).toMatchObject([
    { comment: "Unclear", score: null },
    { item_id: second.id, score: 0 },
  ]);
  expect(await user.all(`${path}/items/${second.id}/feedback`)).toHaveLength(1);
});

it("gives 409 for a PATCH that reuses its Idempotency-Key with another body", async () => {
  const { user, path, patch } = await driving(["start"], "assistant");
  const key = { "idempotency-key": "a" };
  expect([
    (await patch({ items: [1] }, key)).status,
    (await patch({ items: [1] }, key)).status,
  ]).toEqual([200, 200]);
  expect((await patch({ items: [2], status: "completed" }, key)).body.error.code).toBe(
    "idempotency_key_reused",
  );
  expect([(await user.get(path)).body.status, await user.all(`${path}/items`)]).toMatchObject([
    "running",
    [{}, { value: 1 }],
  ]);
});

it("stops a run and its session from growing past what can be loaded", {
  tags: "slow",
}, async () => {
  const { patch, start, session } = await driving(["start"], "assistant");
  const statuses = [];
  for (let write = 0; write < 9; write++)
    statuses.push((await patch({ items: ["x".repeat(4_000_000)] })).status);
  expect(statuses).toEqual([...new Array(8).fill(200), 413]);
  await patch({ status: "cancelled" });
  await start({ items: ["x".repeat(2_000_000)], status: "cancelled" });
  expect((await session.send("More")).body.error.code).toBe("session_full");
});
