import { Agent } from "faregate";
import { expect, it } from "vitest";
import * as z from "zod";
import { gate, testStack } from "../../../test/support/stack.ts";
import { loopbackServer } from "../../core/test/support/loopback-server.ts";
import { sees, violations, withBrowser } from "./support/browser.ts";
import { refunder, script } from "./support/script.ts";

const open = withBrowser();

async function signedIn(at, options = {}) {
  const stack = await testStack({ script, ...options });
  return { stack, user: stack.user, page: await open(stack, { key: stack.user.key, at }) };
}

async function ask(page, prompt) {
  await page.field("Prompt").fill(prompt);
  await page.button("Run").click();
}

it("runs each agent from its sample, and shows a result that can be read", async () => {
  const { page } = await signedIn("/agents");
  const result = page.card("Result");
  const expected = {
    Intake: ["Hot", "35/35", "Book a scoping call"],
    Proposal: ["Quotes within the hour", "25,709.38"],
    Report: ["Win rate", "+3.5 pp"],
    Research: ["A sample source", "example.com"],
    Assistant: ["Wrote 29 bytes to agenda.md"],
  };
  for (const [name, texts] of Object.entries(expected)) {
    await page.go("/agents");
    await page.link(name).click();
    await page.button("Use the sample").click();
    await page.button("Run").click();
    await sees(result, "Completed", ...texts);
  }
  await sees(page.getByRole("banner"), "5 credits");

  const file = await page.download("Download the result");
  await page.button("Copy the result").click();
  expect(file.text).toBe(await page.evaluate("navigator.clipboard.readText()"));

  await page.link("See the timeline").click();
  await page.locator("summary", { hasText: "write_file" }).click();
  await page.field("Comment").fill("Good file name");
  await page.field("4").check();
  await page.button("Add").click();
  await sees(page.card("Timeline"), "Score 4", "Good file name");

  await page.go("/runs");
  await page.field("Agent").selectOption("Report");
  await expect
    .poll(() => page.locator("tbody tr").allInnerTexts())
    .toEqual([expect.stringContaining("March")]);
});

it("makes a form from a schema that it has never seen, and puts the API's error at its field", async () => {
  const part = z.object({
    label: z.string(),
    get inner() {
      return part.optional();
    },
  });
  const input = z.object({
    part: part.optional(),
    seats: z.int().min(1),
    urgent: z.boolean().optional(),
    deliver: z.discriminatedUnion("by", [
      z.object({ by: z.literal("mail"), address: z.object({ city: z.string().min(2) }) }),
      z.object({ by: z.literal("phone"), numbers: z.array(z.string()) }),
    ]),
    extra: z.unknown().optional(),
  });
  const { page, user } = await signedIn("/agents/tickets", {
    config: { agents: [new Agent({ name: "tickets", input })] },
  });
  await page.field("Seats").fill("2");
  await page.field("Urgent").selectOption("No");
  await page.field("phone").check();
  await page.field("mail").check();
  await page.field("City").fill("X");
  await page.button("Run").click();
  await sees(page.locator(".field:has(> input:focus[aria-invalid=true])"), "City", "Too small");
  expect(await violations(page)).toEqual([]);

  await page.field("phone").check();
  await page.button("Add an item").click();
  await page.field("Item 1").fill("007");
  await page.button("Add Part").click();
  await page.button("Add Inner").waitFor();
  await page.button("Remove Part").click();
  await page.button("Add Extra").click();
  await page.keyboard.type('{"a": [1');
  await page.button("Run").click();
  await sees(page.card("Input"), "not valid JSON");
  await page.field("Extra").fill('{"a": [1]}');
  await page.keyboard.press("Control+Enter");
  await sees(page.card("Result"), "Completed");
  expect((await user.all("/v1/runs")).map((run) => run.input)).toEqual([
    { seats: 2, urgent: false, deliver: { by: "phone", numbers: ["007"] }, extra: { a: [1] } },
  ]);
  await sees(page.card("The same call"), '"007"');
});

it("takes a CSV file as Excel saves it", async () => {
  const { page } = await signedIn("/agents/report");
  const buffer = Buffer.from("Metric;Previous;Current\r\nCafé sales;1,5;3\r\n", "latin1");
  await page
    .field("Upload a file for Metrics")
    .setInputFiles({ name: "metrics.csv", mimeType: "text/csv", buffer });
  await ask(page, "March");
  await sees(page.card("Result"), "Café sales", "+100%");
});

it("shows text as it is written, polls when the stream is blocked, and cancels", async () => {
  const [second, never] = [gate(), gate()];
  async function* text() {
    yield '{"summary": "First words';
    await second.opened;
    yield " and more";
    await never.opened;
  }
  const { page, user } = await signedIn("/agents/intake", { script: () => ({ text: text() }) });
  const result = page.card("Result");
  await ask(page, "Hello");
  await sees(result, "Summary\nFirst words", "Writing…");

  await page.route("**/stream", (route) => route.abort());
  await page.reload();
  second.open();
  await sees(result, "First words and more", "Working…");
  await page.button("Cancel run").click();
  await sees(result, "The run was cancelled");
  expect((await user.all("/v1/runs"))[0].status).toBe("cancelled");
  never.open();
});

it("runs a tool call that is approved, and not one that is denied", async () => {
  const { agent, refunded } = refunder();
  const { page } = await signedIn("/agents/refunds", { config: { agents: [agent] } });
  await ask(page, "Refund order 1042");
  await page.field("Reason").fill("Wrong order");
  await page.button("Deny").click();
  await sees(page.card("Result"), "Completed", "Wrong order");
  expect(refunded).toEqual([]);

  await page.button("Run").click();
  await page.button("Approve").waitFor();
  await page.link("See the timeline").click();
  await sees(page.card("Timeline"), "Needs approval");
  await page.goBack();
  await page.button("Approve").click();
  await sees(page.card("Result"), "Completed", "Refunded.");
  expect(refunded).toEqual([1042]);
});

it("shows hostile text inert, wherever it comes from", async () => {
  const trap = await loopbackServer((_, response) => response.end());
  const markup = `<img src="${trap.url}/a" onerror="window.hit=1"><script>window.hit=1</script>`;
  const text = [
    markup,
    `<iframe src="${trap.url}/b"></iframe>`,
    `![chart](${trap.url}/c) ![again][d]\n\n[d]: ${trap.url}/d`,
    "[one](javascript:window.hit=1) [two](JaVa&#115;cript:window.hit=1) <javascript:window.hit=1>",
    `[three](data:text/html,x) [four](#/sign-in?key=x) [fine](${trap.url}/e)`,
  ].join("\n\n");
  const calls = [{ name: "write_file", arguments: { path: "page.html", content: markup } }];
  const { page, user } = await signedIn("/agents", {
    script: ({ messages }) => (messages.at(-1).role === "tool" ? { text } : { calls }),
  });
  const agent = (await user.post("/v1/agents", { name: markup, description: markup })).body;
  const session = await user.session();
  const run = await session.say(markup);
  const odd = [{ type: "message", role: "user", content: { markup } }, { type: "tool_call" }];
  await user.post("/v1/runs", {
    session_id: session.id,
    items: odd,
    status: "completed",
    state: { markup },
  });

  const main = page.locator("main");
  for (const path of [
    "/runs",
    `/agents/${agent.id}`,
    `/runs/${run.id}`,
    `/sessions/${session.id}`,
  ]) {
    await page.go(path);
    await sees(main, "<img src=");
    if (/run_|ses_/.test(path)) {
      await sees(main, "<iframe", "Image not loaded: chart");
      expect(await page.locator(".prose a").allInnerTexts()).toEqual(["fine"]);
      await page.getByText("one", { exact: true }).click();
      await page.getByRole("button", { name: /page.html/ }).click();
      await sees(page.getByRole("dialog"), markup);
    }
    expect(await main.locator("img, script, iframe").count()).toBe(0);
  }
  expect(await page.evaluate("window.hit")).toBeUndefined();

  expect(page.faults).toEqual([]);

  // Were markup ever to get through, the policy would still stop it.
  await page.evaluate((html) => document.body.insertAdjacentHTML("beforeend", html), markup);
  await expect.poll(() => page.faults.join()).toMatch(/(?=.*img-src)(?=.*script-src)/s);
  expect(await page.evaluate("window.hit")).toBeUndefined();
  await page.close();
  page.faults.length = 0;
  expect(trap.requests).toEqual([]);
});

it("charges once when the answer is lost and Run is pressed again", async () => {
  const { page, user } = await signedIn("/agents/assistant");
  await page.route("**/v1/runs", (route) => route.fetch().then(() => route.abort()));
  await ask(page, "Hello");
  await sees(page.getByRole("alert"), "cannot be reached");
  await page.unrouteAll();
  await page.button("Run").click();
  await sees(page.card("Result"), "Completed");
  expect(await user.credits()).toEqual({ available: 9, held: 0 });
});

it("says when the API is away or a run has failed, and recovers", async () => {
  const { page } = await signedIn("/agents/assistant", { script: () => ({ status: 400 }) });
  await ask(page, "Hello");
  await sees(page.card("Result"), "The run failed", "Nothing was charged");
  await page.route("**/v1/runs*", (route) => route.abort());
  await page.link("Runs").click();
  await sees(page.getByRole("alert"), "cannot be reached");
  await page.unrouteAll();
  await page.button("Try again").click();
  await page.link("Hello").waitFor();
});

it("sends an input that was edited as JSON, and shows the result as fields and as JSON", async () => {
  const { page, user } = await signedIn("/agents/intake");
  const result = page.card("Result");
  await page.field("Prompt").fill("Typed");
  await page.field("Edit the input as").getByLabel("JSON").check();
  const json = page.field("The whole form as JSON");
  expect(JSON.parse(await json.inputValue())).toEqual({ prompt: "Typed" });
  await json.fill('{"prompt": "Edited"}');
  await page.button("Run").click();
  await result.getByLabel("Fields").check();
  await sees(result, "Next action", "Book a scoping call");
  await result.getByLabel("JSON").check();
  const [run] = await user.all("/v1/runs");
  expect(JSON.parse((await page.download("Download the result")).text)).toEqual(run);
  expect(run.input).toMatchObject({ prompt: "Edited" });
  await page.field("Form").check();
  expect(await page.field("Prompt").inputValue()).toBe("Edited");
});

it("pages through the runs, filters them by status and clears the filter", async () => {
  const stack = await testStack({ script });
  const user = await stack.account({ credits: 21 });
  for (let index = 0; index < 21; index++) await user.run("/assistant", { prompt: `No. ${index}` });
  const page = await open(stack, { key: user.key, at: "/runs" });
  await page.button("Load more").click();
  await page.link("No. 0").waitFor();
  expect(await page.locator("tbody tr").count()).toBe(21);
  await page.field("Status").selectOption("Failed");
  await page.link("Clear the filters").click();
  await page.link("No. 20").waitFor();
});
