import { sweep } from "@faregate/core/usecases/maintenance/sweep";
import { Delivery } from "@faregate/metadata";
import { Agent, tool } from "faregate";
import { Webhook } from "standardwebhooks";
import { expect, it } from "vitest";
import * as z from "zod";
import { loopbackServer } from "../../packages/core/test/support/loopback-server.ts";
import { testStack, turns } from "../support/stack.ts";

const env = { FAREGATE_ALLOW_LOOPBACK_WEBHOOKS: "true" };
const HOUR = 3_600_000;

async function receiving(statuses, options = {}) {
  const receiver = await loopbackServer((_, response) =>
    response.writeHead(statuses.shift() ?? 200, { location: "/elsewhere" }).end(),
  );
  const stack = await testStack({
    env,
    ...options,
    config: { webhookRetryMs: [HOUR, HOUR], ...options.config },
  });
  const { user } = stack;
  const log = async () =>
    (await user.all("/v1/webhook-deliveries")).map((one) => Delivery.parse(one));
  return {
    stack,
    user,
    receiver,
    log,
    start: (agent = "assistant", input = "Hi") =>
      user.run("/v1/runs", { agent, input, webhook_url: `${receiver.url}/hook` }),
    answered: (count) =>
      expect
        .poll(
          async () =>
            (await log()).flatMap(({ attempts }) => attempts).filter(({ status }) => status).length,
        )
        .toBe(count),
    secret: async (method = "GET") =>
      (await user.request(method, "/v1/account/webhook-secret")).body.secret,
  };
}

it("arrives and verifies although the receiver failed twice and the stack was restarted", async () => {
  const { stack, receiver, log, start, answered, secret } = await receiving([500, 302]);
  const run = await start();
  for (const tries of [1, 2]) {
    await answered(tries);
    await stack.restart();
    stack.skip(tries * HOUR + 60_000);
    await sweep(stack.ports);
  }
  await answered(3);

  const { body, headers } = receiver.requests[2];
  expect(new Webhook(await secret()).verify(body, headers)).toMatchObject({
    type: "run.completed",
    data: run,
  });
  expect(receiver.requests.map(({ url, headers }) => [url, headers["webhook-id"]])).toEqual(
    new Array(3).fill(["/hook", (await log())[0].id]),
  );
  expect(await log()).toMatchObject([
    {
      status: "delivered",
      attempts: [{ status: 500 }, { status: 302 }, { status: 200, error: null }],
    },
  ]);
});

it.each([
  [[500, 500, 500], 3],
  [[410], 1],
])("gives up after %j", async (statuses, tries) => {
  const { stack, log, start, answered } = await receiving([...statuses]);
  await start();
  for (let done = 1; done <= tries; done++) {
    await answered(done);
    stack.skip(2 * HOUR);
    await sweep(stack.ports);
  }
  expect(await log()).toMatchObject([{ status: "failed", next_attempt_at: null }]);
});

it("tells of a wait for approval and of a cancel, signed with the old secret too after a rotation", async () => {
  const pay = tool({
    name: "pay",
    description: "Pays",
    parameters: z.object({}),
    needsApproval: true,
    execute: () => "ok",
  });
  const options = {
    script: turns({ calls: [{ name: "pay", arguments: {} }] }),
    config: { agents: [new Agent({ name: "payer", tools: [pay] })] },
  };
  const { user, receiver, start, answered, secret } = await receiving([], options);
  const secrets = [await secret(), await secret("POST")];
  const { id } = await start("payer", "x".repeat(300_000));
  await answered(1);
  await user.post(`/v1/runs/${id}/cancel`);
  await answered(2);

  expect(secrets[0]).not.toBe(secrets[1]);
  expect(
    receiver.requests.map(({ body, headers }, index) =>
      new Webhook(secrets[index]).verify(body, headers),
    ),
  ).toMatchObject([
    {
      type: "run.requires_action",
      abridged: true,
      data: { id, status: "requires_action", input: null },
    },
    { type: "run.cancelled" },
  ]);
});

it("stops signing with a replaced secret after a day", async () => {
  const { stack, receiver, start, answered, secret } = await receiving([]);
  const [old, current] = [await secret(), await secret("POST")];
  for (const [index, hours] of [23, 1].entries()) {
    stack.skip(hours * HOUR);
    await start();
    await answered(index + 1);
  }

  // Not `verify`, which would refuse these for their time: the stack's clock is a day ahead.
  const signers = receiver.requests.map(({ body, headers }) => {
    const at = new Date(headers["webhook-timestamp"] * 1000);
    const signatures = headers["webhook-signature"].split(" ");
    return [old, current].filter((key) =>
      signatures.includes(new Webhook(key).sign(headers["webhook-id"], at, body)),
    );
  });
  expect(signers).toEqual([[old, current], [current]]);
});

it("refuses a loopback address unless the setting allows it, when it is given and when it is called", async () => {
  const { user, receiver, ports } = await testStack().then(async (stack) => ({
    ...stack,
    receiver: await loopbackServer((_, response) => response.end()),
  }));
  const send = () =>
    user.post("/v1/runs", { agent: "assistant", input: "Hi", webhook_url: receiver.url });
  expect((await send()).body.error.param).toBe("webhook_url");

  ports.allowLoopback = true;
  await send();
  await expect.poll(() => user.all("/v1/webhook-deliveries")).toMatchObject([{ status: "failed" }]);
  expect(receiver.connections).toBe(0);
});
