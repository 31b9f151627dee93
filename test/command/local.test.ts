import { readFileSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { caller } from "../support/http.ts";
import { faregate, launch, ROOT, start, tempFolder } from "./command.ts";

const SLOW = { tags: "slow" };

it("works on the local stack with no flags, whether or not it is running", SLOW, async () => {
  const env = { FAREGATE_DATA_DIR: tempFolder() };
  const say = (...args) => faregate(args, { env });
  const json = async (...args) => JSON.parse((await say(...args, "--json")).stdout);
  expect((await say("credits")).stderr).toContain("Start the stack first");
  const stack = await start([], { env });

  expect(await say("run", "intake", "We need a site.")).toMatchObject({ code: 0 });
  expect(await say("smoke")).toMatchObject({ code: 0 });
  const { stdout: secret } = await say("accounts", "create", "Acme\x1b[2J\nLtd", "--credits", "5");
  const acme = caller(stack.url, secret.trim());
  const { id } = (await acme.get("/v1/account")).body;
  const update = (...args) => json("accounts", "update", id, ...args);
  const { limits } = await update("--plan", "agency");
  expect(await update("--open-runs", "2")).toMatchObject({
    plan: "agency",
    limits: { ...limits, open_runs: 2 },
  });
  expect(await update("--plan", "none", "--open-runs", "none")).toMatchObject({
    plan: null,
    limits,
  });
  const [key] = await json("keys", "--account", id);
  await say("keys", "revoke", key.id, "--account", id);
  expect((await acme.get("/v1/account")).status).toBe(401);
  expect(await stack.stop()).toMatchObject({ code: 0 });

  expect((await say("accounts")).stdout).toMatch(/ 5 +0 {2}Acme\\u001b\[2J Ltd\n/);
  for (const _ of [1, 2]) await say("credits", "grant", "50", "--idempotency-key", "once");
  expect((await json("credits")).credits).toEqual({ available: 1049, held: 0 });
  expect((await json("credits", "ledger")).map(({ amount }) => amount)).toEqual([50, -1, 1000]);
  expect((await say("keys", "create", "ci")).stdout).toMatch(/^fg_\w+\n$/);
  expect(await say("run", "intake", "Hi")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("not running"),
  });
  expect((await say("credits", "--url", stack.url)).stderr).toContain("Set FAREGATE_API_KEY");
});

it("prints its version, and exits with 2 on wrong usage", async () => {
  const { version } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
  expect(await faregate(["--version"])).toMatchObject({ code: 0, stdout: `${version}\n` });
  for (const args of [[], ["strat"], ["keys", "revok"], ["credits", "grant", "0"]])
    expect(await faregate(args)).toMatchObject({ code: 2, stdout: "" });
});

it("serves an edit that keeps a file's size and time, from two starts at once", SLOW, async () => {
  const folder = tempFolder();
  const [config, words] = [join(folder, "own.config.ts"), join(folder, "words.ts")];
  writeFileSync(join(folder, "beside.txt"), "!");
  writeFileSync(words, 'export const word = "old";');
  writeFileSync(
    config,
    `import { readFileSync } from "node:fs";
     import { Agent, defineConfig } from "faregate";
     import { word } from "./words.ts";
     const mark = readFileSync(new URL("beside.txt", import.meta.url), "utf8");
     const echo = new Agent({ name: "echo", steps: async () => word + mark });
     export default defineConfig({ agents: [echo] });`,
  );
  async function answer() {
    const stack = await start(["--config", config], { env: { FAREGATE_DATA_DIR: tempFolder() } });
    const { output } = await caller(stack.url, stack.key).run("/echo", { prompt: "Hi" });
    await stack.stop();
    return output;
  }
  expect(await answer()).toBe("old!");

  const { atime, mtime } = statSync(words);
  writeFileSync(words, 'export const word = "new";');
  utimesSync(words, atime, mtime);
  expect(await Promise.all([answer(), answer()])).toEqual(["new!", "new!"]);

  writeFileSync(words, "export const word = ;");
  await expect(answer()).rejects.toThrow("words.ts:1");
});

it("shows .env to a config and its agents, under the environment", SLOW, async () => {
  const cwd = tempFolder();
  writeFileSync(join(cwd, ".env"), "\ufeffAT_LOAD=a\r\nIN_RUN=b\r\nBOTH=file\r\nsk-secret\r\n");
  writeFileSync(
    join(cwd, "faregate.config.ts"),
    `import { Agent, defineConfig } from "faregate";
     const { AT_LOAD } = process.env;
     const steps = async () => [AT_LOAD, process.env.IN_RUN, process.env.BOTH].join();
     export default defineConfig({ agents: [new Agent({ name: "echo", steps })] });`,
  );
  const stack = await start([], { cwd, env: { BOTH: "shell" } });
  const { output } = await caller(stack.url, stack.key).run("/echo", { prompt: "Hi" });
  expect(output).toBe("a,b,shell");
  expect(stack.seen.stderr).toMatch(/\.env: Line 4 is skipped.*Warning: The plan "starter"/s);
  expect(stack.seen.stderr).not.toContain("sk-secret");

  const unread = launch(["run", "echo", "Hi"], { cwd });
  for (const pipe of [unread.child.stdout, unread.child.stderr]) pipe.destroy();
  expect((await unread.ended).code, "with no reader of its output").toBe(0);
  await stack.stop();
});
