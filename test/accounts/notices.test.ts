import { expect, it } from "vitest";
import { livingShop } from "../billing/shop.ts";
import { testStack } from "../support/stack.ts";

const ADA = "ada@example.com";
const go = { prompt: "Go" };
const verify = ({ admin }, { id }) =>
  admin.request("PUT", `/v1/admin/accounts/${id}/email`, { email: ADA });

it("mails a low balance once for each fall, when many runs end at once", async () => {
  const stack = await testStack({ mail: true, config: { siteUrl: "https://shop.example/" } });
  const { user, mails } = stack;
  await verify(stack, user);
  const spend = (runs) =>
    Promise.all(Array.from({ length: runs }, () => user.run("/assistant", go)));
  await spend(4);
  expect(mails).toEqual([]);
  await spend(6);
  expect(mails).toMatchObject([{ to: ADA, subject: "Your Faregate account has 5 credits left" }]);
  expect(mails[0].text).toContain("https://shop.example/#/plans");
  await stack.admin.post(`/v1/admin/accounts/${user.id}/credits`, { amount: 6, reason: "Gift" });
  await spend(2);
  expect(mails).toHaveLength(2);
});

it("mails no address that was only typed", async () => {
  const stack = await testStack({ mail: true });
  const user = await stack.account({ credits: 6 });
  await stack.ports.accounts.edit(user.id, (profile) => ({ ...profile, email: ADA }));
  await user.run("/assistant", go);
  expect([(await user.credits()).available, stack.mails]).toEqual([5, []]);
});

it.each([
  ["refuses", () => Promise.reject(new Error("Throttled"))],
  ["never answers", () => new Promise(() => {})],
])("ends and charges a run when the mail service %s", async (_, answer) => {
  const stack = await testStack();
  let sends = 0;
  stack.ports.mailer = { send: () => ++sends && answer() };
  const user = await stack.account({ credits: 6 });
  await verify(stack, user);
  expect((await user.run("/assistant", go)).status).toBe("completed");
  expect([sends, await user.credits()]).toEqual([1, { available: 5, held: 0 }]);
});

it("mails a failed payment once for each invoice, and takes the event when mail fails", async () => {
  const shop = await livingShop({ mail: true });
  const { stack } = shop;
  const { user, atStripe, deliver, account } = await shop.customer();
  await verify(stack, user);
  atStripe.subscribe("starter");
  await deliver();
  shop.wait(31);
  const invoice = atStripe.fail(atStripe.renew());
  const events = atStripe.events.splice(0);
  await Promise.all([...events, ...events].map((event) => shop.send(event)));
  shop.wait(3);
  atStripe.fail(invoice);
  atStripe.pay(invoice);
  await deliver();
  await shop.send(...events);
  expect(stack.mails).toMatchObject([{ to: ADA, subject: "Your payment to Faregate failed" }]);

  stack.ports.mailer = { send: () => Promise.reject(new Error("Throttled")) };
  shop.wait(25);
  atStripe.fail(atStripe.renew());
  expect((await account()).subscription.payment_failed).toBe(true);
  expect(stack.logs.filter(({ level }) => level === "error")).toMatchObject([
    { event: "mail_failed", mail: "payment_failed" },
  ]);
});
