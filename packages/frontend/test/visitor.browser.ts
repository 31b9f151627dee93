import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { npmStart } from "../../../test/support/npm-start.ts";
import { testStack } from "../../../test/support/stack.ts";
import { sees, violations, withBrowser } from "./support/browser.ts";
import { script } from "./support/script.ts";

const open = withBrowser();

it("runs a trial with no key until it is used up, and goes on to sign up", async () => {
  const page = await open(
    await testStack({ script, config: { trial: { perAddress: 1 }, signup: { credits: 3 } } }),
  );
  await page.button("Run").click();
  await page.getByRole("img", { name: "Score: 9 of 10" }).waitFor();
  await sees(page.card("Input"), "0 free runs left");
  await page.button("Run").click();
  await page.link("See plans").click();
  await sees(page.locator("main"), "Billing is off", "$349");

  await page.link("Choose Starter").click();
  await page.field("Name").fill("Sample account");
  await page.button("Create account").click();
  await page.button("Copy the key").click();
  expect(await page.evaluate("navigator.clipboard.readText()")).toMatch(/^fg_/);
  await page.button("I have saved it").click();
  await sees(page.getByRole("banner"), "Sample account", "3 credits");
});

it("signs in from the link that npm start prints, and says that the model is offline", async () => {
  const folder = mkdtempSync(join(tmpdir(), "faregate-console-"));
  const stack = await npmStart({ FAREGATE_DATA_DIR: folder, FAREGATE_MODEL: "offline" });
  onTestFinished(async () => {
    await stack.kill();
    rmSync(folder, { recursive: true, force: true });
  });
  const page = await open(stack, { at: stack.consoleUrl.split("#")[1] });
  await sees(page.locator("body"), "1,000 credits", "No language model is connected");
  expect(page.url()).toBe(`${stack.url}/#/agents`);
  await page.link("Intake").click();
  await page.button("Use the sample").click();
  await page.button("Run").click();
  await sees(page.card("Result"), "Completed", "offline");
  expect(await violations(page)).toEqual([]);
});

it("signs in by keyboard at the page that was asked for, and out when the key is revoked", async () => {
  const stack = await testStack();
  const page = await open(stack, { at: "/keys" });
  await page.field("API key").waitFor();
  await page.keyboard.press("Tab");
  await page.keyboard.press("Enter");
  await page.keyboard.press("Tab");
  await page.keyboard.type("fg_wrong\n");
  await sees(page.getByRole("alert"), "not valid");
  await page.keyboard.press("ControlOrMeta+A");
  await page.keyboard.type(`${stack.user.key}\n`);
  await sees(page.card("API keys"), "In use");
  await page.reload();

  await page.getByRole("button", { name: /^Revoke / }).click();
  await page.confirm("Revoke");
  await sees(page.locator("main"), "you were signed out");
  expect(await page.evaluate("localStorage.length")).toBe(0);
});

it("asks before a link replaces the key in use, and shows nothing of the old account after", async () => {
  const stack = await testStack({ script });
  await stack.user.run("/assistant", { prompt: "Private" });
  const other = await stack.account({ name: "Other" });
  const page = await open(stack, { key: stack.user.key, at: "/runs" });
  await page.link("Private").waitFor();
  await page.go(`/sign-in?key=${other.key}`);
  await page.button("Switch").waitFor();
  expect(page.url()).not.toContain(other.key);
  await page.button("Switch").click();
  await sees(page.getByRole("banner"), "Other");
  await page.link("Runs").click();
  await sees(page.locator("main"), "No runs yet");
});

it("keeps the theme that was chosen, and signs every tab out from a phone's menu", async () => {
  const stack = await testStack();
  const page = await open(stack, { key: stack.user.key, viewport: { width: 360, height: 740 } });
  const other = await page.context().newPage();
  await other.goto(`${stack.url}/#/keys`);
  await sees(other.locator("main"), "In use");

  await page.button("Menu").click();
  await page.button("Use the dark theme").click();
  await page.link("Runs").click();
  await page.button("Sign out").waitFor({ state: "hidden" });
  await page.reload();
  expect(await page.evaluate("getComputedStyle(document.body).colorScheme")).toBe("dark");

  await page.button("Menu").click();
  await page.button("Sign out").click();
  await sees(other.locator("h1"), "Sign in");
  expect(await page.evaluate("JSON.stringify(localStorage)")).not.toContain(stack.user.key);
});
