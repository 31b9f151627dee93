import { Agent } from "@faregate/core/engine/agent";
import { expect, it } from "vitest";
import * as z from "zod";
import { gate, testStack } from "../../../test/support/stack.ts";
import { sees, withBrowser } from "./support/browser.ts";
import { refunder, script } from "./support/script.ts";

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
  await page.confirm("Rewind");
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

it("retries a first turn in a new session, and rewinds without the files", async () => {
  const { user, page, message, shows, say } = await chat(10);
  await say("One");
  await shows("One", "Re: One");
  const first = page.url();
  await page.button("Retry").click();
  await page.waitForURL((url) => url.href !== first);
  await shows("One", "Re: One");
  expect(await user.all("/v1/sessions")).toHaveLength(2);

  await say("Write agenda.md");
  await sees(page.card("Files"), "agenda.md");
  await message("Re: One").getByRole("button", { name: "Rewind" }).click();
  await page.field("Take the files back too").uncheck();
  await page.confirm("Rewind");
  await shows("One", "Re: One");
  await page.getByRole("button", { name: /agenda.md/ }).click();
  expect(await page.download("Download")).toEqual({
    name: "agenda.md",
    text: "# Kickoff\n\n1. Goals\n2. Roles\n",
  });
});

it("cancels one turn and approves the next from the chat", async () => {
  const { agent, refunded } = refunder();
  const stack = await testStack({ script, config: { agents: [agent] } });
  const page = await open(stack, { key: stack.user.key, at: "/agents/refunds" });
  await page.button("Chat").click();
  await page.field("Message").fill("Refund order 1042");
  await page.button("Send").click();
  await page.button("Approve").waitFor();
  await page.button("Cancel run").click();
  await sees(page.card("Conversation"), "The run was cancelled");
  expect(refunded).toEqual([]);

  await page.field("Message").fill("Do it after all");
  await page.button("Send").click();
  await page.button("Approve").click();
  await sees(page.card("Conversation"), "The tool said: Refunded.");
  expect(refunded).toEqual([1042]);
});

it("chats with agents that have no prompt: in text, or in a form if they need more", async () => {
  const own = (name, shape) =>
    new Agent({
      name,
      input: z.object(shape),
      steps: async (input) => Object.values(input).join(" > "),
    });
  const agents = [
    own("faq", { question: z.string() }),
    own("trips", { from: z.string(), to: z.string() }),
  ];
  const stack = await testStack({ config: { agents } });
  const texts = (page) => expect.poll(() => page.locator("article > :first-child").allInnerTexts());

  const faq = await open(stack, { key: stack.user.key, at: "/agents/faq" });
  await faq.button("Chat").click();
  await faq.field("Message").fill("Why?");
  await faq.button("Send").click();
  await texts(faq).toEqual(["Why?", "Why?"]);

  const trips = await open(stack, { key: stack.user.key, at: "/agents/trips" });
  await trips.button("Chat").click();
  await sees(trips.card("Conversation"), "No messages yet");
  await trips.field("From").fill("Oslo");
  await trips.field("To").fill("Rome");
  await trips.button("Send").click();
  await texts(trips).toEqual(["from: Oslo, to: Rome", "Oslo > Rome"]);
});

it("renames, archives and deletes a session, and shows none of it after", async () => {
  const { user, page, shows, say } = await chat(10);
  await say("One");
  await shows("One", "Re: One");
  await page.button("Rename").click();
  await page.field("Title").fill("Kickoff");
  await page.confirm("Save");
  await sees(page.locator("h1"), "Kickoff");

  await page.button("Archive").click();
  await page.confirm("Archive");
  await sees(page.card("Conversation"), "This session is archived");
  expect(await user.all("/v1/sessions?status=archived")).toMatchObject([{ title: "Kickoff" }]);

  await page.button("Delete").click();
  await page.confirm("Delete");
  await sees(page.locator("main"), "No sessions yet");
  await page.goBack();
  await sees(page.locator("h1"), "Page not found");
  await shows();
});
