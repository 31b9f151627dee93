import { createApi } from "@faregate/core/app/api";
import { TrialRun } from "@faregate/metadata";
import { Agent } from "faregate";
import { expect, it } from "vitest";
import { caller } from "../support/http.ts";
import { ADMIN_KEY, testStack, turns } from "../support/stack.ts";

const hi = { prompt: "Hi" };
const HOUR = 3_600_000;

/** A visitor whose address the gateway reports. No connection is made to or from it. */
function visitorAt(stack, address, basePath = "") {
  const api = createApi(stack.ports, { adminKey: ADMIN_KEY });
  return caller("http://127.0.0.1", undefined, async (url, init) =>
    api.fetch(new Request(url, init), { address, basePath }),
  );
}

it("runs five of twelve trial requests at once, whatever their headers, and counts across a restart", async () => {
  const stack = await testStack();
  const visitor = caller(stack.url, undefined);
  const responses = await Promise.all(
    Array.from({ length: 12 }, (_, index) =>
      visitor.post("/trial/assistant", hi, { "x-forwarded-for": `192.0.2.${index}` }),
    ),
  );
  const accepted = responses
    .filter(({ status }) => status === 202)
    .map(({ body }) => TrialRun.parse(body));
  expect(accepted.map(({ remaining }) => remaining).sort()).toEqual([0, 1, 2, 3, 4]);
  for (const { poll_url } of accepted)
    expect((await visitor.get(`${poll_url}&wait=25`)).body.output).toBe("Hello.");
  expect(stack.provider.requests).toHaveLength(5);
  expect(
    (await visitor.get(accepted[0].poll_url.replace(accepted[0].id, accepted[1].id))).status,
  ).toBe(401);
  expect(JSON.stringify(await stack.dump())).not.toMatch(/127\.0\.0\.1/);

  await stack.restart();
  stack.skip(23 * HOUR);
  const sixth = await visitor.post("/trial/assistant", hi);
  expect(sixth).toMatchObject({
    status: 429,
    body: { error: { code: "trial_limit_reached", upgrade_url: `${stack.url}/#/plans` } },
  });
  expect(Number(sixth.headers.get("retry-after"))).toBeLessThanOrEqual(3600);
  stack.skip(HOUR);
  expect((await visitor.post("/trial/assistant", hi)).body.remaining).toBe(4);
});

it("counts an IPv6 /64 as one visitor, and a mapped address as its IPv4", async () => {
  const stack = await testStack();
  const remaining = [];
  for (const address of [
    "2001:db8:0:1::1",
    "2001:DB8:0:1:ffff::2",
    "2001:db8:0:2::1",
    "192.0.2.1",
    "::ffff:192.0.2.1",
  ]) {
    remaining.push((await visitorAt(stack, address).post("/trial/assistant", hi)).body.remaining);
  }
  expect(remaining).toEqual([4, 3, 4, 4, 3]);
  expect(
    (await visitorAt(stack, "192.0.2.9", "/dev").post("/trial/assistant", hi)).body.poll_url,
  ).toMatch(/^\/dev\/agent\/run_/);
});

it("takes 3,000 characters in all, and counts neither a refusal nor a replay", async () => {
  const visitor = visitorAt(await testStack(), "192.0.2.1");
  const long = "x".repeat(1500);
  for (const context of [`${long}!`, { [`${long}!`]: "" }, { list: new Array(1600).fill([]) }]) {
    expect(
      (await visitor.post("/trial/assistant", { prompt: long, context })).body.error.code,
    ).toBe("trial_input_too_long");
  }
  expect((await visitor.post("/trial/assistant", {})).status).toBe(400);
  const send = async () =>
    (
      await visitor.post(
        "/trial/assistant",
        { prompt: "😀".repeat(3000) },
        { "idempotency-key": "a" },
      )
    ).body;
  const first = await send();
  expect([first.remaining, await send()]).toMatchObject([4, { id: first.id, remaining: 4 }]);
});

it("caps the trial over all visitors, who share neither runs nor memory", async () => {
  const script = turns(
    { calls: [{ name: "remember", arguments: { key: "name", value: "PRIVATE" } }] },
    { text: "Ok." },
  );
  const stack = await testStack({
    script,
    config: { trial: { inAll: 2 }, agents: [new Agent({ name: "butler", memory: true })] },
  });
  const ids = new Set();
  for (const address of ["192.0.2.1", "192.0.2.2"]) {
    const visitor = visitorAt(stack, address);
    const { body } = await visitor.post("/trial/butler", hi, { "idempotency-key": "same" });
    ids.add((await visitor.get(`${body.poll_url}&wait=25`)).body.id);
  }
  expect(ids.size).toBe(2);
  expect(stack.provider.requests.map(({ system }) => system).join()).not.toContain("PRIVATE");
  expect((await visitorAt(stack, "192.0.2.3").post("/trial/butler", hi)).body.error.code).toBe(
    "trial_capacity_reached",
  );
});

it("limits sign-ups per address, and lets the operator turn them and the trial off", async () => {
  const stack = await testStack({ config: { signup: { perAddress: 2, credits: 3 } } });
  const visitor = caller(stack.url, undefined);
  const responses = await Promise.all(
    Array.from({ length: 5 }, () => visitor.post("/v1/signup", {})),
  );
  expect(responses.map(({ status }) => status).sort()).toEqual([201, 201, 429, 429, 429]);
  expect(responses.find(({ status }) => status === 201).body.credits.available).toBe(3);

  await stack.restart({ signup: { enabled: false }, trial: { enabled: false } });
  expect([
    (await visitor.post("/v1/signup", {})).status,
    (await visitor.post("/trial/intake", hi)).status,
  ]).toEqual([403, 403]);
  expect((await visitor.get("/v1/catalog")).body).toMatchObject({
    signup: false,
    trial: null,
    billing: false,
  });
  expect(
    (await visitor.all("/v1/plans")).map(({ id, price_usd, credits }) => [id, price_usd, credits]),
  ).toEqual([
    ["starter", 99, 100],
    ["professional", 349, 500],
    ["agency", 799, null],
  ]);
});
