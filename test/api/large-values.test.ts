import { Agent, tool } from "faregate";
import { expect, it } from "vitest";
import * as z from "zod";
import { testStack, turns } from "../support/stack.ts";

/** Three bytes a character, so that a limit counted in characters would be missed. */
const text = (bytes) => "界".repeat(bytes / 3);

const big = tool({
  name: "big",
  description: "Gives text",
  parameters: z.object({ bytes: z.number() }),
  execute: ({ bytes }) => text(bytes),
});
const config = { agents: [new Agent({ name: "bulk", tools: [big] })] };
const calling = (...sizes) =>
  turns(
    { calls: sizes.map((bytes) => ({ name: "big", arguments: { bytes } })) },
    { text: "Read." },
  );
const resultsOf = async (user, run) =>
  (await user.items(run.id)).filter(({ type }) => type === "tool_result");

it("stores parallel results of 150 KB, 500 KB and 5 MB whole, and reads them back whole", async () => {
  const sizes = [150_000, 150_000, 150_000, 501_000, 5_100_000];
  const { user } = await testStack({ config, script: calling(...sizes), sdk: true });
  const run = await user.run("/bulk", { prompt: "Go" });
  expect(run.status).toBe("completed");
  expect(
    (await resultsOf(user, run)).map(({ result }, index) => result === text(sizes[index])),
  ).toEqual(sizes.map(() => true));
});

it("tells the model when a result is past the limit", async () => {
  const { user } = await testStack({ config, script: calling(9_000_000) });
  const run = await user.run("/bulk", { prompt: "Go" });
  expect(await resultsOf(user, run)).toMatchObject([
    { is_error: true, result: expect.stringContaining("8 MiB") },
  ]);
});

it("tells the model when the results together are past the limit", { tags: "slow" }, async () => {
  const { user } = await testStack({ config, script: calling(...new Array(5).fill(7_500_000)) });
  const { id } = await user.run("/bulk", { prompt: "Go" });
  expect((await resultsOf(user, { id })).filter(({ is_error }) => is_error)).toMatchObject([
    { result: expect.stringContaining("32 MiB") },
  ]);
});

it("takes an input, and gives an output, of several megabytes", { tags: "slow" }, async () => {
  const prompt = text(3_900_000);
  const answer = `${text(3_000_000)}!`;
  const { user, provider } = await testStack({
    script: () => ({ text: answer.match(/.{1,50000}/g) }),
  });
  const run = await user.run("/assistant", { prompt });

  expect(run.status).toBe("completed");
  expect([run.input.prompt === prompt, run.output === answer]).toEqual([true, true]);
  expect(provider.requests[0].messages[0].text === prompt).toBe(true);
  await user.run("/assistant", { prompt: "Small" });
  expect(await user.all("/v1/runs")).toHaveLength(2);
});

it("gives every stored item a format version, and refuses one from a newer release", async () => {
  const { user, dump, table } = await testStack({ config, script: calling(501_000), sdk: true });
  await user.run("/bulk", { prompt: text(9000) });
  expect(new Set((await dump()).map(({ v }) => v?.N))).toEqual(new Set(["1"]));

  const key = { pk: "from", sk: "the future" };
  await expect(table.update(key, "SET v = :v", { values: { ":v": 2 } })).rejects.toThrow(
    "Upgrade Faregate",
  );
  await expect(table.get(key)).rejects.toThrow("Upgrade Faregate");
});
