import { EventSource } from "eventsource";
import { Agent } from "faregate";
import { expect, it, onTestFinished } from "vitest";
import { caller } from "../support/http.ts";
import { gate, testStack, turns } from "../support/stack.ts";

const NAMES = ["item", "delta", "status", "done", "session.status_idle", "session.rewound"];

/** Reads with a real SSE client. With `cut`, it hangs up after each event and resumes from its id. */
function follow(url, key, { cut = false, last = "" } = {}) {
  const events = [];
  let source: EventSource;
  function connect(from) {
    const headers = {
      ...(key && { authorization: `Bearer ${key}` }),
      ...(from && { "Last-Event-ID": from }),
    };
    const own = new EventSource(url, {
      fetch: (to, init) => fetch(to, { ...init, headers: { ...headers, ...init.headers } }),
    });
    source = own;
    for (const name of NAMES) {
      own.addEventListener(name, ({ data, lastEventId }) => {
        if (own !== source) return;
        events.push({ name, id: lastEventId, data: JSON.parse(data) });
        if (!cut || name === "done") return;
        own.close();
        connect(lastEventId);
      });
    }
  }
  connect(last);
  onTestFinished(() => source.close());
  return {
    events,
    named: (name) => events.filter((event) => event.name === name).map(({ data }) => data),
    closed: () => source.readyState === source.CLOSED,
    done: () => expect.poll(() => events.at(-1)?.name).toBe("done"),
    /** The text of each message, from deltas alone. */
    texts() {
      const texts = [""];
      for (const { name, data } of events) {
        if (name === "item" && data.role === "assistant") texts.push("");
        if (name !== "delta") continue;
        const before = data.reset ? "" : texts.at(-1);
        expect(data.offset).toBe(before.length);
        texts[texts.length - 1] = before + data.text;
      }
      return texts;
    },
  };
}

/** Gives each chunk only once every reader has all the text before it. */
async function* paced(readers, chunks) {
  for (const chunk of chunks) {
    yield chunk;
    await expect
      .poll(
        () =>
          readers.length > 0 && readers.every((reader) => reader.texts().at(-1).endsWith(chunk)),
      )
      .toBe(true);
  }
}

const started = async (user, agent = "assistant") =>
  (await user.post(`/${agent}`, { prompt: "Go" })).body.id;

it("gives the same text and items when cut at every event as when unbroken", async () => {
  const readers = [];
  const calls = [{ name: "list_files", arguments: {} }];
  const script = turns(
    () => ({ thinking: "Hm.", text: paced(readers, ["Let me ", "look.\n\ndata: x"]), calls }),
    () => ({ text: paced(readers, ["No 😀", " files", " here."]) }),
  );
  const { user, url } = await testStack({ script });
  const id = await started(user);
  readers.push(
    ...[false, true].map((cut) => follow(`${url}/v1/runs/${id}/stream`, user.key, { cut })),
  );

  for (const reader of readers) {
    await reader.done();
    expect(reader.texts()).toEqual(["Let me look.\n\ndata: x", "No 😀 files here.", ""]);
    expect(reader.named("delta")).toHaveLength(5);
    expect(reader.named("item")).toEqual(await user.items(id));
    expect(reader.named("status").at(-1).status).toBe("completed");
    expect(reader.named("done")).toEqual([await user.wait(id)]);
  }
  await expect.poll(readers[0].closed).toBe(true);

  const { events } = readers[0];
  const deltasOf = (some) =>
    some
      .filter(({ name }) => name === "delta")
      .map(({ data }) => data.text)
      .join("");
  for (let index = 0; index < events.length - 1; index++) {
    const late = follow(`${url}/v1/runs/${id}/stream`, user.key, { last: events[index].id });
    await late.done();
    expect(deltasOf([...events.slice(0, index + 1), ...late.events])).toBe(deltasOf(events));
  }
});

it.each([
  ["repeats nothing when a retry begins the same", "Half an answer, and the rest.", 0],
  ["says to start over when a retry differs", "Something else.", 1],
])("%s", async (_, second, resets) => {
  const readers = [];
  const replies = [{ text: paced(readers, ["Half an ", "answer"]), cut: true }, { text: second }];
  const { user, url } = await testStack({ script: () => replies.shift() });
  const id = await started(user);
  readers.push(
    ...[false, true].map((cut) => follow(`${url}/v1/runs/${id}/stream`, user.key, { cut })),
  );
  for (const reader of readers) {
    await reader.done();
    expect(reader.texts()).toEqual([second, ""]);
    expect(reader.named("delta").filter(({ reset }) => reset)).toHaveLength(resets);
  }
});

it("ends by itself with heartbeats, and a client goes on through that and a restart", async () => {
  const stack = await testStack({
    script: () => ({ text: "Before", hang: true }),
    config: { runs: { streamMs: 600 } },
  });
  const { user, url, provider } = stack;
  const id = await started(user);
  const reader = follow(`${url}/v1/runs/${id}/stream`, user.key);
  await expect.poll(reader.texts).toEqual(["Before"]);
  await expect
    .poll(async () => (await user.get(`/v1/runs/${id}/stream`)).body)
    .toContain(": heartbeat");

  provider.script = () => ({ text: "Before and after." });
  await stack.restart();
  await reader.done();
  expect(reader.named("delta").map(({ text }) => text)).toEqual(["Before", " and after."]);
});

it("streams nothing that an output guardrail has not passed", async () => {
  const checking = gate();
  const outputGuardrails = [{ name: "slow", check: () => checking.opened.then(() => "No.") }];
  const config = { agents: [new Agent({ name: "guarded", outputGuardrails })] };
  const { user, url } = await testStack({
    config,
    script: () => ({ thinking: "SECRET", text: "SECRET" }),
  });
  const session = await user.session({ agent: "guarded" });
  const { id } = (await session.send("Go")).body;
  const readers = [`/v1/runs/${id}/stream`, `${session.path}/events/stream`].map((path) =>
    follow(url + path, user.key),
  );
  const shown = () =>
    Promise.all([
      user.get(`/agent/${id}`),
      user.items(id),
      session.items(),
      session.events(),
      session.get(),
    ]);
  await expect.poll(() => readers[0].named("item").length).toBe(1);
  const during = await shown();
  checking.open();
  await readers[0].done();
  await expect.poll(() => readers[1].named("session.status_idle").length).toBe(1);

  expect(readers[0].named("done")[0]).toMatchObject({
    stop_reason: "guardrail_blocked",
    credits: { charged: 0 },
  });
  expect(
    JSON.stringify([during, await shown(), readers.map(({ events }) => events)]),
  ).not.toContain("SECRET");
});

it("follows a fork through turns, a failure and a rewind, as its events list them", async () => {
  const { user, url, provider } = await testStack();
  const parent = await user.session();
  await parent.say("Inherited");
  const session = await parent.fork();
  const readers = [false, true].map((cut) =>
    follow(`${url}${session.path}/events/stream`, user.key, { cut }),
  );
  provider.script = () => ({ text: paced(readers, ["Live ", "text."]) });
  await session.say("One");
  provider.script = () => ({ status: 400 });
  await session.say("Two");
  await session.rewind((await session.items())[1].id);
  provider.script = () => ({ text: "Last." });
  await session.say("Three");
  await user.post(`${session.path}/archive`);

  for (const reader of [...readers, follow(`${url}${session.path}/events/stream`, user.key)]) {
    await reader.done();
    const listed = reader.events.filter(({ name }) => !["delta", "status", "done"].includes(name));
    expect(listed.map(({ data }) => data)).toEqual(await session.events());
    expect(reader.texts().join("|")).toBe("|Live text.|Last.|");
  }
});

it("lets a browser in with a token for that one run, for a while", async () => {
  const stack = await testStack();
  const { user, url } = stack;
  const [id, other] = [await started(user), await started(user)];
  const { token, url: path } = (await user.post(`/v1/runs/${id}/stream-token`)).body;
  await follow(url + path, undefined).done();

  const statusOf = async (to, method = "GET") =>
    (await caller(url, undefined).request(method, to)).status;
  expect(await statusOf(`/v1/runs/${other}/stream?token=${token}`)).toBe(401);
  expect(await statusOf(`/v1/runs/${id}/stream?token=${user.key}`)).toBe(401);
  expect(await statusOf(`/v1/runs/${id}/stream?token=${token.replace(".1", ".2")}`)).toBe(401);
  expect(await statusOf(`/v1/runs/${id}/cancel?token=${token}`, "POST")).toBe(401);
  expect((await user.get(`/v1/runs/${id}/stream`, { "last-event-id": "nonsense" })).status).toBe(
    400,
  );
  stack.skip(16 * 60_000);
  expect(await statusOf(path)).toBe(401);
  expect(JSON.stringify(stack.logs)).not.toContain(token);
});
