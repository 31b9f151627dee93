import { Agent } from "faregate";
import { expect, it } from "vitest";
import { testStack, turns } from "../support/stack.ts";

it("keeps notes per account and agent, and lists and erases them", async () => {
  const remember = (key) => ({ name: "remember", arguments: { key, value: `Likes ${key}` } });
  const agents = ["butler", "cook"].map((name) => new Agent({ name, memory: true }));
  const script = turns({ calls: [remember("tea"), remember("jazz")] }, { text: "Noted." });
  const { user, account, provider } = await testStack({ script, config: { agents } });
  await user.run("/butler", { prompt: "I like tea and jazz" });

  provider.script = ({ system }) => ({ text: `Known: ${system}` });
  const known = async (who, agent) => (await who.run(`/${agent}`, { prompt: "Hi" })).output;
  expect(await known(user, "butler")).toContain("Likes tea");
  expect(await known(user, "cook")).not.toContain("tea");
  expect(await known(await account(), "butler")).not.toContain("tea");

  expect((await user.request("DELETE", "/v1/agents/butler/memory/tea")).status).toBe(204);
  expect(await user.all("/v1/agents/butler/memory")).toEqual([{ id: "jazz", value: "Likes jazz" }]);
  await user.request("DELETE", "/v1/agents/butler/memory");
  expect(await known(user, "butler")).not.toContain("Likes");
});

it("lists and erases a note whatever its key", async () => {
  const { user, ports, storedText } = await testStack();
  for (const key of ["émail", "~", "x".repeat(2000)])
    await ports.memories(user.id, "assistant").set(key, "PRIVATE");
  expect(await user.all("/v1/agents/assistant/memory")).toHaveLength(3);
  await user.delete("/v1/agents/assistant/memory");
  expect(await storedText()).not.toContain("PRIVATE");
});
