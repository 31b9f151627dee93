import { execSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { openEmbedded } from "@faregate/core/adapters/secondary/dynamodb/dynalite/embedded";
import { keys } from "@faregate/core/adapters/secondary/dynamodb/table/keys";

import { expect, it, onTestFinished } from "vitest";
import { startFakeProvider } from "../../packages/core/test/support/fake-provider.ts";
import { caller } from "../support/http.ts";
import { faregate, npmStart } from "../support/npm-start.ts";
import { turns } from "../support/stack.ts";

function dataFolder() {
  const FAREGATE_DATA_DIR = mkdtempSync(join(tmpdir(), "faregate-data-"));
  onTestFinished(() => rmSync(FAREGATE_DATA_DIR, { recursive: true }));
  return { FAREGATE_DATA_DIR, FAREGATE_MODEL: "offline", FAREGATE_ADMIN_KEY: "" };
}

async function start(env, args?) {
  const stack = await npmStart(env, args);
  onTestFinished(() => stack.kill());
  return { ...stack, user: caller(stack.url, stack.key) };
}

it("prints a curl line that completes a run, and keeps runs, keys and balances over a restart", async () => {
  const env = dataFolder();
  const first = await start(env);
  const run = JSON.parse(execSync(`${first.curl} --noproxy '*'`, { encoding: "utf8" }));
  expect(run).toMatchObject({ status: "completed", model: "offline" });
  const { api_key } = (await first.user.post("/v1/keys")).body;
  expect(await faregate(["audit"], env)).toMatchObject({ code: 0 });
  expect(await faregate(["start"], { ...env, PORT: "0" })).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("Another Faregate"),
  });
  await first.kill("SIGINT");

  const second = await start(env);
  const user = caller(second.url, api_key);
  expect(second.key).toBe(first.key);
  expect((await user.get(`/agent/${run.id}`)).body).toEqual(run);
  expect(await user.credits()).toEqual({ available: 999, held: 0 });
  const adminKey = readFileSync(join(env.FAREGATE_DATA_DIR, "admin-key"), "utf8").trim();
  expect(await caller(second.url, adminKey).all("/v1/admin/accounts")).toHaveLength(1);
});

it("finishes a run after kill -9, and repeats only the interrupted model call", async () => {
  const write = (path) => ({
    thinking: "",
    calls: [{ name: "write_file", arguments: { path, content: "x" } }],
  });
  const provider = await startFakeProvider(
    turns(write("a"), write("b"), { text: "Lost", hang: true }),
  );
  onTestFinished(() => provider.close());
  const env = { ...dataFolder(), ...provider.env("anthropic") };
  const first = await start(env);
  const { id } = (await first.user.post("/assistant", { prompt: "Go" })).body;
  await expect.poll(() => provider.requests.length).toBe(3);
  await first.kill();

  provider.script = () => ({ text: "Done." });
  const { user } = await start(env);
  expect(await user.wait(id)).toMatchObject({
    status: "completed",
    content: "Done.",
    credits: { charged: 1 },
  });
  expect(provider.requests).toHaveLength(4);
  expect(provider.requests[3].body).toEqual(provider.requests[2].body);
  expect((await user.all(`/v1/runs/${id}/files`)).map(({ path }) => path)).toEqual(["a", "b"]);
  expect(await user.credits()).toEqual({ available: 999, held: 0 });
});

it("audits a stopped stack, and exits with 1 on drift", { tags: "slow" }, async () => {
  const env = dataFolder();
  const stack = await start(env);
  const { id } = (await stack.user.get("/v1/account")).body;
  await stack.kill();
  expect(await faregate(["audit"], env)).toMatchObject({
    code: 0,
    stdout: "Accounts checked: 1. With drift: 0.\n",
  });

  const database = await openEmbedded(join(env.FAREGATE_DATA_DIR, "table"));
  await database.table.update(keys.account(id), "SET holds.run_gone = :three", {
    values: { ":three": 3 },
  });
  await database.close();
  const { code, stdout } = await faregate(["audit"], env);
  expect(stdout).toContain(
    `${id}: run_gone holds credits and is not open. The wallet has 3 more credits`,
  );
  expect(code).toBe(1);
});

it("survives an author's stray rejection and a throw from a timer", { tags: "slow" }, async () => {
  const env = dataFolder();
  const config = join(env.FAREGATE_DATA_DIR, "faregate.config.ts");
  writeFileSync(
    config,
    `import { Agent, defineConfig } from "faregate";
    const careless = new Agent({
      name: "careless",
      async steps({ prompt }, { step }) {
        step("a", () => Promise.reject(new RangeError(prompt))).then(() => {});
        setTimeout(() => { throw new TypeError(prompt); });
        return step("b", () => new Promise((resolve) => setTimeout(resolve, 50, "Done.")));
      },
    });
    export default defineConfig({ agents: [careless] });`,
  );
  const { user, output } = await start(env, ["--config", config]);
  for (const _ of ["first", "second"])
    expect((await user.run("/careless", { prompt: "Private words" })).output).toBe("Done.");
  await expect.poll(output).toMatch(/"stray_error","error":"RangeError"/);
  expect(output()).toMatch(/"stray_error","error":"TypeError"/);
  expect(output()).not.toContain("Private");
});

it("completes 20 runs through an outage and a kill -9, each charged once", {
  tags: "slow",
}, async () => {
  const provider = await startFakeProvider(() => ({ status: 529 }));
  onTestFinished(() => provider.close());
  const env = { ...dataFolder(), ...provider.env("anthropic") };
  const first = await start(env);
  const ids = [];
  while (ids.length < 20) ids.push((await first.user.post("/assistant", { prompt: "Go" })).body.id);
  await expect
    .poll(async () => (await first.user.get(`/agent/${ids[19]}`)).body.waiting)
    .not.toBeNull();
  await first.kill();

  provider.script = () => ({ text: "Done." });
  const { user } = await start(env);
  for (const id of ids)
    await expect.poll(async () => (await user.wait(id)).status).toBe("completed");
  expect(await user.credits()).toEqual({ available: 980, held: 0 });
});
