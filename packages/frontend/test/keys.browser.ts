import { Webhook } from "standardwebhooks";
import { expect, it } from "vitest";
import { caller } from "../../../test/support/http.ts";
import { ADMIN_KEY, testStack } from "../../../test/support/stack.ts";
import { loopbackServer } from "../../core/test/support/loopback-server.ts";
import { sees, violations, withBrowser } from "./support/browser.ts";
import { script } from "./support/script.ts";

const open = withBrowser();

it.each(["its owner", "the admin"])("lets %s make an account's key and revoke it", async (who) => {
  const stack = await testStack();
  const page = await open(
    stack,
    who === "the admin"
      ? { key: ADMIN_KEY, at: `/admin/accounts/${stack.user.id}` }
      : { key: stack.user.key, at: "/keys" },
  );
  await page.button("New key").click();
  await page.field("Name").fill("Staging");
  await page.confirm("Create key");
  const holder = caller(stack.url, await page.locator(".secret code").innerText());
  await page.confirm("Done");
  expect((await holder.get("/v1/account")).body.id).toBe(stack.user.id);
  expect(await page.content()).not.toContain(holder.key);

  await page.button("Revoke Staging").click();
  await page.confirm("Revoke");
  await page.button("Revoke Staging").waitFor({ state: "detached" });
  expect((await holder.get("/v1/account")).status).toBe(401);
  expect((await stack.user.get("/v1/account")).status).toBe(200);
});

it("rotates the signing secret, and lists the delivery that the new one signs", async () => {
  const receiver = await loopbackServer((_, response) => response.end());
  const stack = await testStack({ script, env: { FAREGATE_ALLOW_LOOPBACK_WEBHOOKS: "true" } });
  const page = await open(stack, { key: stack.user.key, at: "/keys" });
  const secret = page.locator(".secret code");
  await page.button("Reveal").click();
  const old = await secret.innerText();
  await page.button("Rotate").click();
  await page.confirm("Rotate");
  await expect.poll(() => secret.innerText()).not.toBe(old);
  const verifier = new Webhook(await secret.innerText());
  await page.button("Hide").click();
  await secret.waitFor({ state: "detached" });

  await stack.user.run("/v1/runs", { agent: "assistant", input: "Hi", webhook_url: receiver.url });
  await expect
    .poll(() => stack.user.all("/v1/webhook-deliveries"))
    .toMatchObject([{ status: "delivered" }]);
  const [{ body, headers }] = receiver.requests;
  expect(verifier.verify(body, headers)).toMatchObject({ type: "run.completed" });
  await page.reload();
  await sees(page.card("Webhook deliveries"), "Delivered", "run.completed");
  await page.getByRole("link", { name: receiver.url }).click();
  await sees(page.card("Result"), "Re: Hi");
});

it("makes a key for one agent with a budget and a last day, and shows what it has used", async () => {
  const stack = await testStack({ script });
  const page = await open(stack, { key: stack.user.key, at: "/keys" });
  await page.button("New key").click();
  await page.field("Name").fill("Chat app");
  await page.getByRole("checkbox", { name: /^assistant$/i }).check();
  await page.field("Budget").fill("3");
  await page.field("Last day").fill("2099-03-04");
  expect(await violations(page)).toEqual([]);
  await page.confirm("Create key");
  const app = caller(stack.url, await page.locator(".secret code").innerText());
  await page.confirm("Done");
  await sees(page.card("API keys"), "Only Assistant", "Until Mar 4, 2099", "Not yet");

  await app.run("/assistant", { prompt: "Hi" });
  expect((await app.post("/intake", { prompt: "Hi" })).status).toBe(403);
  await page.reload();
  await sees(page.card("API keys"), "2 of 3 credits left");
  expect(await page.card("API keys").innerText()).not.toContain("Not yet");

  const other = await open(stack, { at: `/sign-in?key=${app.key}` });
  await sees(other.getByRole("alert"), "This key is restricted");
});
