import { Account, LedgerEntry } from "@faregate/metadata";
import { expect, it } from "vitest";
import { caller } from "../support/http.ts";
import { testStack } from "../support/stack.ts";

it("takes a key in either header, and no other", async () => {
  const { url, user } = await testStack();
  const anonymous = caller(url, undefined);
  expect(
    Account.parse((await anonymous.get("/v1/account", { "x-api-key": user.key })).body).id,
  ).toBe(user.id);
  expect((await anonymous.get("/v1/account", { authorization: `bearer ${user.key}` })).status).toBe(
    200,
  );

  const near = user.key.slice(0, -1) + (user.key.endsWith("0") ? "1" : "0");
  for (const key of [undefined, "nonsense", near]) {
    const response = await caller(url, key).post("/intake", { prompt: "x" });
    expect(response).toMatchObject({
      status: 401,
      body: { error: { type: "authentication_error" } },
    });
  }
});

it("shows a key once, stores only its hash, and revokes it at once", async () => {
  const { url, user, dump } = await testStack();
  const { status, body: key } = await user.post("/v1/keys", { name: "CI" });
  const second = caller(url, key.api_key);
  expect(status).toBe(201);
  expect((await second.get("/v1/account")).body.id).toBe(user.id);

  const listed = await user.all("/v1/keys");
  expect(listed.map(({ name }) => name)).toEqual(["CI", "default"]);
  expect(JSON.stringify([listed, await dump()])).not.toContain(key.api_key.slice(-20));

  expect((await user.request("DELETE", `/v1/keys/${key.id}`)).status).toBe(204);
  expect((await second.get("/v1/account")).status).toBe(401);
  expect(await user.all("/v1/keys")).toHaveLength(1);
});

it("keeps the admin key and account keys apart", async () => {
  const { user, admin } = await testStack();
  expect((await user.post("/v1/admin/accounts", { name: "x", credits: 5 })).status).toBe(403);
  expect(
    (await user.post(`/v1/admin/accounts/${user.id}/credits`, { amount: 5, reason: "x" })).status,
  ).toBe(403);
  expect((await admin.post("/intake", { prompt: "x" })).status).toBe(403);
});

it("applies a grant once per Idempotency-Key, in turn and at once", async () => {
  const { user, admin } = await testStack();
  const grant = (amount, key = "a") =>
    admin.post(
      `/v1/admin/accounts/${user.id}/credits`,
      { amount, reason: "Gift" },
      { "idempotency-key": key },
    );

  const responses = [
    ...(await Promise.all(Array.from({ length: 10 }, () => grant(5)))),
    await grant(5),
  ];
  expect(responses.map(({ body }) => body.credits.available)).toEqual(new Array(11).fill(15));
  expect((await grant(6)).status).toBe(409);
  expect((await grant(5, "b")).body.credits.available).toBe(20);
  for (const amount of [0, -1, 1.5, "5"])
    expect((await grant(amount, "c")).body.error.param).toBe("amount");
});

it("names the run or the grant in every movement of the ledger", async () => {
  const { user, provider } = await testStack();
  const paid = await user.run("/assistant", { prompt: "x" });
  provider.script = () => ({ status: 400 });
  const failed = await user.run("/assistant", { prompt: "x" });

  const entries = (await user.all("/v1/account/ledger?limit=1")).map((entry) =>
    LedgerEntry.parse(entry),
  );
  expect(entries).toMatchObject([
    { type: "charge", amount: 0, run_id: failed.id, reason: "error" },
    { type: "charge", amount: -1, run_id: paid.id, agent: "assistant" },
    { type: "grant", amount: 10, grant_id: expect.stringMatching(/^grant_/) },
  ]);
});

it("lists only the caller's runs, newest first, and pages while filtered", async () => {
  const { user, account, provider } = await testStack({
    config: { limits: { runsPerMinute: 100 } },
  });
  const other = await account();
  await other.run("/assistant", { prompt: "theirs" });
  const ids = [];
  for (let index = 0; index < 7; index++) {
    provider.script = () => (index % 2 ? { status: 400 } : { text: "Yes." });
    ids.unshift(
      (await user.run(index < 6 ? "/assistant" : "/research", { prompt: `${index}` })).id,
    );
  }
  const idsOf = async (path) => (await user.all(path)).map(({ id }) => id);

  expect(await idsOf("/v1/runs?limit=3")).toEqual(ids);
  expect(await idsOf("/assistant?limit=2")).toEqual(ids.slice(1));
  expect(await idsOf("/v1/runs?agent=research")).toEqual([ids[0]]);
  expect(await idsOf("/v1/runs?status=failed&limit=1")).toEqual([ids[1], ids[3], ids[5]]);
  expect((await user.get("/v1/runs?status=failed&limit=3")).body).toMatchObject({
    first_id: ids[1],
    last_id: ids[5],
    has_more: false,
    next_cursor: null,
  });
  expect((await user.get(`/assistant/${ids[1]}`)).status).toBe(200);
  expect((await user.get(`/intake/${ids[1]}`)).status).toBe(404);
  expect((await other.get(`/agent/${ids[1]}`)).status).toBe(404);
});
