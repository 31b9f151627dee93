import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { caller } from "../../../test/support/http.ts";
import { npmStart } from "../../../test/support/npm-start.ts";
import { testStack } from "../../../test/support/stack.ts";
import { sees, violations, withBrowser } from "./support/browser.ts";

const open = withBrowser();
const ADA = "ada@example.com";

async function askForCode(page) {
  await page.field("Email").fill(ADA);
  await page.button("Send code").click();
  await page.field("Code").waitFor();
}

it("signs in by a code at the page that was asked for, and revokes the key on signing out", async () => {
  const stack = await testStack({ mail: true });
  const page = await open(stack, { at: "/keys" });
  await page.field("Email").waitFor();
  expect(await violations(page)).toEqual([]);
  await askForCode(page);
  await page.keyboard.type(`${stack.codeFor(ADA) === "000000" ? "111111" : "000000"}\n`);
  await sees(page.getByRole("alert"), "4 more tries");
  expect(await violations(page)).toEqual([]);
  await page.button("Send a new code").click();
  await sees(page.locator("main"), "We sent a new code");
  await page.field("Code").fill(stack.codeFor(ADA).replace(/.../, " $& "));
  await page.keyboard.press("Enter");
  await sees(page.card("Sign-in email"), ADA);
  expect(page.url()).toBe(`${stack.url}/#/keys`);

  const holder = caller(
    stack.url,
    await page.evaluate("Object.values(localStorage).find((value) => value.startsWith('fg_'))"),
  );
  expect((await holder.get("/v1/account")).status).toBe(200);
  await page.button("Sign out").click();
  await expect.poll(async () => (await holder.get("/v1/account")).status).toBe(401);
});

it("lets a key's holder add an address, and come back by it from a new browser", async () => {
  const stack = await testStack({ mail: true });
  const page = await open(stack, { at: "/keys" });
  await page.button("Use an API key").click();
  await page.field("API key").fill(stack.user.key);
  await page.button("Sign in").click();
  await page.button("Add email").click();
  await askForCode(page);
  await page.field("Code").fill(stack.codeFor(ADA));
  await page.confirm("Verify");
  await sees(page.card("Sign-in email"), ADA);

  const phone = await open(stack, {
    at: "/sign-in?next=/account",
    viewport: { width: 360, height: 740 },
  });
  await askForCode(phone);
  await phone.field("Code").fill(stack.codeFor(ADA));
  await phone.button("Sign in").click();
  await sees(phone.locator("main"), "Opening credits");
  expect((await stack.user.get("/v1/account")).status).toBe(200);
});

it("signs up with the code in the outbox of npm start, and goes on to the plans", async () => {
  const folder = mkdtempSync(join(tmpdir(), "faregate-outbox-"));
  const stack = await npmStart({ FAREGATE_DATA_DIR: folder, FAREGATE_MODEL: "offline" });
  onTestFinished(async () => {
    await stack.kill();
    rmSync(folder, { recursive: true, force: true });
  });
  const page = await open(stack, { at: "/sign-up?plan" });
  await askForCode(page);
  const [name] = readdirSync(join(folder, "outbox"));
  const mail = readFileSync(join(folder, "outbox", name), "utf8");
  expect(mail).toContain(`To: ${ADA}`);
  await page.field("Code").fill(mail.match(/^\d{6}$/m)[0]);
  await page.button("Create account").click();
  await sees(page.getByRole("banner"), ADA);
  expect(page.url()).toBe(`${stack.url}/#/plans`);
});

it("asks for a key, and says why, where no mail is sent", async () => {
  const page = await open(await testStack(), { at: "/sign-in" });
  await sees(page.locator("main"), "sends no mail", "API key");
});
