// Visits every page. With SCREENSHOTS set to a folder, it does so in all four looks and saves each.
import { join } from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import { agents } from "@faregate/core/agents/index";
import { expect, it } from "vitest";
import { ADMIN_KEY, testStack } from "../../../test/support/stack.ts";
import { violations, withBrowser } from "./support/browser.ts";
import { refunder, script } from "./support/script.ts";

const open = withBrowser();
const folder = process.env.SCREENSHOTS;
const MODEL = "anthropic:scripted-test-replies";

const SIZES = { wide: { width: 1360, height: 900 }, narrow: { width: 360, height: 740 } };
const LOOKS = [
  ["wide", "light"],
  ["narrow", "dark"],
  ...(folder
    ? [
        ["wide", "dark"],
        ["narrow", "light"],
      ]
    : []),
];

async function furnished() {
  const stack = await testStack({
    script: (request) => pause(folder ? 300 : 0, script(request)),
    env: { FAREGATE_MODEL: MODEL },
    config: { agents: [refunder().agent], costs: { [MODEL]: { input: 30, output: 150 } } },
  });
  const user = await stack.account({ name: "Sample account", credits: 500 });
  const runs = await Promise.all(
    agents.map(({ name, definition }) => user.run(`/${name}`, definition.example)),
  );
  const waiting = await user.run("/refunds", { prompt: "Refund order 1042" });
  const session = await user.session();
  await session.say("Draft a kickoff agenda and save it as agenda.md.");
  await session.say("Thank you.");
  const fields = { name: "Release notes", system: "Write release notes.\nBe brief." };
  const stored = (await user.post("/v1/agents", fields)).body;
  const edit = (version, system) =>
    user.request("PUT", `/v1/agents/${stored.id}`, {
      ...fields,
      version,
      system,
      description: "Turns commits into notes.",
    });
  await edit(1, "Write release notes.\nGroup them by feature.");
  stack.provider.script = () => ({ status: 400 });
  const failed = await user.run("/assistant", { prompt: "Summarise the call." });
  return { stack, user, runs, waiting, failed, session, stored, edit };
}

async function inspect(page, name) {
  await page.locator("h1").waitFor();
  await expect.poll(() => page.locator("[aria-busy=true]").count()).toBe(0);
  await page.mouse.move(0, 0);
  for (const [size, colorScheme] of LOOKS) {
    await page.setViewportSize(SIZES[size]);
    await page.emulateMedia({ colorScheme });
    const look = `${name}-${size}-${colorScheme}`;
    if (folder) await page.screenshot({ path: join(folder, `${look}.png`), fullPage: true });
    const { width } = await page.locator("main").boundingBox();
    expect.soft(width, look).toBeGreaterThan(0.8 * SIZES[size].width);
    expect.soft(await violations(page), look).toEqual([]);
    expect
      .soft(await page.evaluate("document.documentElement.scrollWidth"), look)
      .toBeLessThanOrEqual(SIZES[size].width);
  }
  await page.setViewportSize(SIZES.wide);
}

async function visit(page, paths) {
  for (const [name, path] of Object.entries(paths)) {
    await page.go(path);
    await inspect(page, name);
  }
}

it("has no accessibility violation and no sideways scroll on any page", async () => {
  const { stack, user, runs, waiting, failed, session, stored, edit } = await furnished();
  await visit(await open(stack), {
    front: "/",
    trial: "/agents/research",
    "sign-in": "/sign-in",
    "sign-up": "/sign-up",
    "not-found": "/nowhere",
  });

  const page = await open(stack, { key: user.key });
  for (const { agent, id } of runs) {
    await page.go(`/agents/${agent}?run=${id}`);
    await page.getByRole("heading", { level: 1, name: agent }).waitFor();
    await page.button("Use the sample").click();
    await inspect(page, agent);
  }
  await page.go(`/runs/${runs[0].id}`);
  await page.locator("summary", { hasText: "write_file" }).click();
  await inspect(page, "run");
  await visit(page, {
    agents: "/agents",
    runs: "/runs",
    "no-runs": "/runs?status=cancelled",
    approval: `/runs/${waiting.id}`,
    failed: `/runs/${failed.id}`,
    "no-such-run": "/runs/run_none",
    sessions: "/sessions",
    session: `/sessions/${session.id}`,
    account: "/account",
    keys: "/keys",
    plans: "/plans",
    stored: `/agents/${stored.id}`,
    versions: `/agents/${stored.id}/versions`,
    "new-agent": "/new-agent",
    editor: `/agents/${stored.id}/edit`,
  });
  await page.field("Instructions").fill("Write release notes.\nLink each to its commit.");
  await edit(2, "Write release notes.\nLead with what breaks.");
  await page.button("Save").click();
  await page.getByRole("dialog").waitFor();
  await inspect(page, "conflict");

  const admin = await open(stack, { key: ADMIN_KEY });
  await visit(admin, {
    accounts: "/admin/accounts",
    customer: `/admin/accounts/${user.id}`,
    margins: "/admin/margins",
  });
  await admin.link("Accounts").click();
  await admin.button("New account").click();
  await inspect(admin, "new-account");
  await admin.field("Name").fill("Another account");
  await admin.confirm("Create account");
  await admin.button("Done").waitFor();
  await inspect(admin, "new-key");
  await admin.confirm("Done");
  await admin.setViewportSize(SIZES.narrow);
  await admin.button("Menu").click();
  await inspect(admin, "menu");
});
