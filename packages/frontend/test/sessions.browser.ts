import { expect, it } from "vitest";
import { gate, testStack } from "../../../test/support/stack.ts";
import { sees, withBrowser } from "./support/browser.ts";
import { script } from "./support/script.ts";

const open = withBrowser();

async function chat(credits) {
  const stack = await testStack({ script });
  const user = await stack.account({ credits });
  const page = await open(stack, { key: user.key, at: "/sessions" });
  await page.button("New session").click();
  await page.button("Start").click();
  return {
    stack,
    user,
    page,
    message: (text) =>
      page.getByRole("article").filter({ has: page.getByText(text, { exact: true }) }),
    shows: (...texts) =>
      expect.poll(() => page.locator("article > :first-child").allInnerTexts()).toEqual(texts),
    async say(text) {
      await page.getByText("Idle", { exact: true }).waitFor();
      await page.field("Message").fill(text);
      await page.keyboard.press("Enter");
    },
  };
}

it("streams a turn, forks at a message, and rewinds with the files", async () => {
  const { stack, page, message, shows, say } = await chat(10);
  const rest = gate();
  async function* text() {
    yield "Re:";
    await rest.opened;
    yield " One";
  }
  stack.provider.script = () => ({ text: text() });
  await say("One");
  await shows("One", "Re:");
  rest.open();
  await page.button("Retry").waitFor();
  stack.provider.script = script;
  await say("Write agenda.md");
  await sees(page.card("Files"), "agenda.md");
  const parent = page.url();

  await message("Re: One").getByRole("button", { name: "Fork" }).click();
  await sees(page.card("Details"), "Forked from");
  await say("Two");
  await shows("One", "Re: One", "Two", "Re: Two");

  await page.goto(parent);
  await sees(page.card("Files"), "agenda.md");
  await message("Re: One").getByRole("button", { name: "Rewind" }).click();
  await page.getByRole("dialog").getByRole("button", { name: "Rewind" }).click();
  await shows("One", "Re: One");
  await sees(page.card("Files"), "appear here");
});

it("retries a failed turn and a good one, and keeps the answer when a retry is refused", async () => {
  const { stack, page, shows, say } = await chat(3);
  stack.provider.script = () => ({ status: 400 });
  await say("One");
  await sees(page.card("Conversation"), "The run failed");
  stack.provider.script = script;
  await page.button("Retry").click();
  await shows("One", "Re: One");
  await sees(page.getByRole("banner"), "2 credits");
  await say("Two");
  await shows("One", "Re: One", "Two", "Re: Two");

  stack.provider.script = () => ({ text: "Another answer" });
  await page.button("Retry").click();
  await shows("One", "Re: One", "Two", "Another answer");
  await page.button("Retry").click();
  await sees(page.card("Conversation"), "Not enough credits");
  await page.reload();
  await shows("One", "Re: One", "Two", "Another answer");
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
