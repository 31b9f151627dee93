import { routesOf } from "@faregate/core/app/routes";
import { expect, it } from "vitest";
import { caller } from "../support/http.ts";
import { testStack, turns } from "../support/stack.ts";

/** One of everything, owned by `user`, and a valid request for each route about it. */
async function furnished() {
  const calls = [
    { name: "write_file", arguments: { path: "a.md", content: "x" } },
    { name: "remember", arguments: { key: "note", value: "x" } },
  ];
  const stack = await testStack({
    script: turns({ calls }, { text: "Done." }),
    config: { runs: { streamMs: 1 } },
  });
  const { user } = stack;
  const agent = (
    await user.post("/v1/agents", { name: "Mine", tools: ["write_file"], memory: true })
  ).body.id;
  const session = await user.session({ agent });
  const run = (await session.say("Go")).id;
  const item = (await user.items(run))[0].id;
  const key = (await user.post("/v1/keys")).body.id;

  async function requestFor({ path, body }) {
    const [, first, second] = path.split("/");
    const inCode = stack.ports.config.agents.find(({ name }) => name === first);
    const ids = { sessions: session.id, agents: agent, keys: key };
    const id = inCode ? (await user.run(`/${first}`, { prompt: "Go" })).id : (ids[second] ?? run);
    const params = { id, agent, item, path: "a.md", key: "note" };
    const url = path.replace(
      /:(\w+)(\{.*?\})?/g,
      (_, name) => params[name] ?? expect.fail(`No value for :${name}.`),
    );
    const bodies = [
      { prompt: "Go" },
      { version: 1, name: "Theirs" },
      { call_id: "a", approve: true },
      { score: 1 },
      { to_item: item },
      { events: [{ type: "user.message", content: "Go" }] },
      {},
    ];
    return { url, body: body && bodies.find((one) => body.safeParse(one).success) };
  }
  return { ...stack, agent, session, requestFor, routes: routesOf(stack.ports, {}) };
}

it("gives 404 on every route for another account's ids", async () => {
  const { user, account, routes, requestFor, agent, session } = await furnished();
  const stranger = await account();
  const owned = routes.filter(
    ({ path, access }) => path.includes(":") && access !== "admin" && access !== "anyone",
  );
  expect(owned.length).toBeGreaterThan(35);

  for (const route of owned) {
    const { url, body } = await requestFor(route);
    expect([
      route.method,
      route.path,
      (await stranger.request(route.method, url, body)).status,
    ]).toEqual([route.method, route.path, 404]);
  }
  for (const body of [
    { agent, input: "Go" },
    { session_id: session.id, input: "Go" },
    { session_id: session.id, items: [1] },
  ]) {
    expect((await stranger.post("/v1/runs", body)).status).toBe(404);
  }
  expect((await stranger.post("/v1/sessions", { agent })).status).toBe(404);
  for (const path of [
    "/v1/runs",
    "/v1/sessions",
    `/v1/runs?session_id=${session.id}`,
    `/v1/runs?agent=${agent}`,
  ]) {
    expect(await stranger.all(path)).toEqual([]);
  }

  // The same requests do find something for the owner. Those that delete go last, inner ones first.
  const deletes = owned
    .filter(({ method }) => method === "DELETE")
    .sort((a, b) => b.path.length - a.path.length);
  for (const route of [...owned.filter(({ method }) => method !== "DELETE"), ...deletes]) {
    const { url, body } = await requestFor(route);
    expect([route.path, (await user.request(route.method, url, body)).status]).not.toEqual([
      route.path,
      404,
    ]);
  }
});

it("gives a restricted key 403 or 404 on every route for its own account's ids", async () => {
  const { url: base, user, routes, requestFor } = await furnished();
  const app = caller(base, (await user.post("/v1/keys", { max_credits: 0 })).body.api_key);
  const owned = routes.filter(({ path, access }) => path.includes(":id") && access !== "anyone");
  for (const route of owned) {
    const { url, body } = await requestFor(route);
    const { status } = await app.request(route.method, url, body);
    expect([403, 404], `${route.method} ${route.path}`).toContain(status);
  }
});

it("asks for a key on every route that is not public, and the admin key on every admin route", async () => {
  const { url, user, routes } = await furnished();
  const statusOf = async (who, { method, path }) =>
    (
      await who.request(
        method,
        path.replace(/:agent\{.*?\}/, "agent_0").replace(/:\w+(\{.*?\})?/g, "x"),
      )
    ).status;
  for (const route of routes.filter(({ access }) => access !== "anyone")) {
    expect([route.path, await statusOf(caller(url, undefined), route)]).toEqual([route.path, 401]);
    if (route.path.includes("/admin/"))
      expect([route.path, await statusOf(user, route)]).toEqual([route.path, 403]);
  }
});
