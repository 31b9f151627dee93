import { expect, it } from "vitest";
import { testStack } from "../../../test/support/stack.ts";
import { sees, withBrowser } from "./support/browser.ts";
import { script } from "./support/script.ts";

const open = withBrowser();

async function editing() {
  const stack = await testStack({ script });
  const { user } = stack;
  const { id } = (await user.post("/v1/agents", { name: "Notes", system: "Be brief." })).body;
  const page = await open(stack, { key: user.key, at: `/agents/${id}/edit` });
  return { user, page, path: `/v1/agents/${id}` };
}

it("offers no agent of one's own when stored agents are off", async () => {
  const stack = await testStack({ script, config: { storedAgents: false } });
  const page = await open(stack, { key: stack.user.key, at: "/new-agent" });
  await sees(page.getByRole("main"), "does not offer agents of your own");
  await page.go("/agents");
  await sees(page.getByRole("main"), "Intake");
  expect(await page.getByRole("main").innerText()).not.toMatch(/New agent|Yours/i);
});

it("shows a run's result when its stream is answered as polls", async () => {
  const stack = await testStack({ script, config: { quotas: { funded: { listeners: 0 } } } });
  const page = await open(stack, { key: stack.user.key, at: "/agents/assistant" });
  await page.field("Prompt").fill("Hello");
  await page.button("Run").click();
  await sees(page.card("Result"), "Re: Hello");
});

it("stores an agent, resolves a version conflict without losing an edit, and compares", async () => {
  const stack = await testStack({ script });
  const { user } = stack;
  const page = await open(stack, { key: user.key });
  await page.link("New agent").click();
  await page.field("Name").fill("Editor");
  await page.field("Instructions").fill("Be brief.");
  await page.button("Create agent").click();
  await page.field("Prompt").fill("Hello");
  await page.button("Run").click();
  await sees(page.card("Result"), "Re: Hello");

  await page.link("Edit").click();
  await page.field("Instructions").fill("Be brief.\nBe kind.");
  await page.field("Name").fill("My name");
  await page.link("Runs").click();
  await page.link("Hello").waitFor();
  const [agent] = await user.all("/v1/agents");
  await user.request("PUT", `/v1/agents/${agent.id}`, {
    version: 1,
    name: "Their name",
    system: "Be long.",
    description: "Theirs",
  });
  await page.goBack();
  await page.button("Save").click();
  await sees(page.getByRole("dialog"), "Version 2 was saved", "Be kind.", "Be long.");
  await page.getByRole("group", { name: "Name" }).getByLabel("Take version 2").check();
  await page.button("Save as version 3").click();

  await page.link("Versions").click();
  expect((await user.get(`/v1/agents/${agent.id}`)).body).toMatchObject({
    version: 3,
    name: "Their name",
    description: "Theirs",
    system: "Be brief.\nBe kind.",
  });
  await page.field("From").selectOption("Version 1");
  await expect
    .poll(() => page.locator("ins").allInnerTexts())
    .toEqual(["Their name", "Theirs", "Be kind."]);
});

it("merges another's edit and goes on editing, and forgets a draft that is discarded", async () => {
  const { user, page, path } = await editing();
  await page.field("Instructions").fill("Be kind.");
  await user.request("PUT", path, { version: 1, name: "Theirs", system: "Be brief." });
  await page.button("Save").click();
  await page.confirm("Merge and keep editing");
  await sees(page.card("Changes from version 2"), "Be kind.");
  expect(await page.field("Name").inputValue()).toBe("Theirs");

  await page.button("Discard").click();
  await page.link("Edit").click();
  expect(await page.field("Instructions").inputValue()).toBe("Be brief.");
  expect((await user.get(path)).body.version).toBe(2);
});

it("deletes an agent only once that is confirmed", async () => {
  const { user, page, path } = await editing();
  await page.button("Delete").click();
  await page.confirm("Cancel");
  expect((await user.get(path)).status).toBe(200);

  await page.button("Delete").click();
  await page.confirm("Delete");
  await sees(page.locator("main"), "No agents of your own yet");
  expect((await user.get(path)).status).toBe(404);
  await page.goBack();
  await sees(page.locator("h1"), "Page not found");
});
