import { expect, it } from "vitest";
import { faregate } from "../command/command.ts";
import { ADMIN_KEY } from "../support/stack.ts";
import { livingShop } from "./shop.ts";

it("re-syncs and overrides from the command", { tags: "slow" }, async () => {
  const { stack, customer } = await livingShop();
  const env = { FAREGATE_URL: stack.url, FAREGATE_ADMIN_KEY: ADMIN_KEY };
  const accounts = (...args) => faregate(["accounts", ...args, "--json"], { env });
  const json = async (...args) => JSON.parse((await accounts(...args)).stdout);
  const [{ user, atStripe }, broken] = [await customer(), await customer()];

  atStripe.subscribe("professional");
  expect((await json("sync", user.id, "--customer", atStripe.id)).credits.available).toBe(500);
  expect((await json("update", user.id, "--plan", "none")).plan).toBe(null);
  expect((await json("update", user.id, "--follow-stripe")).plan).toBe("professional");

  // The newer account comes first, and its fault does not stop the other.
  await broken.user.post("/v1/billing/portal");
  broken.atStripe.subscribe("forgotten");
  atStripe.buyPack();
  const { code, stderr } = await accounts("sync", "--all");
  expect([code > 0, stderr]).toEqual([true, expect.stringContaining(broken.user.id)]);
  expect((await user.credits()).available).toBe(600);
});
