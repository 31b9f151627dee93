import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Agent, tool } from "faregate";
import { expect, it } from "vitest";
import * as z from "zod";
import { testStack, turns } from "../support/stack.ts";
import { faregate, launch, tempFolder } from "./command.ts";

async function stackWith(options) {
  const stack = await testStack(options);
  const env = { FAREGATE_URL: stack.url, FAREGATE_API_KEY: stack.user.key };
  const run = (args, stdin?) => faregate(["run", ...args], { env, stdin });
  return { stack, env, run };
}

function saved(name, bytes) {
  const path = join(tempFolder(), name);
  writeFileSync(path, bytes);
  return path;
}

const utf16 = (text) => Buffer.from(`\ufeff${text}`, "utf16le");

it("reads an argument, a file or standard input, however it was saved", {
  tags: "slow",
}, async () => {
  const { run } = await stackWith({ env: { FAREGATE_MODEL: "offline" } });
  const inputOf = async (args, stdin?) => {
    const { code, stdout, stderr } = await run([...args, "--json"], stdin);
    expect(code, stderr).toBe(0);
    return JSON.parse(stdout).input;
  };
  const csv = "metric;value\r\nCafé;1,5\r\n";
  const western = saved("March.CSV", Buffer.from(csv, "latin1"));
  const json = saved("in.json", utf16('{"prompt": "東京", "context": "x"}'));
  const prose = "Hello, we are 40 people\nand have $30,000 for it.\nThanks, Ana";

  expect(await inputOf(["intake", "Two", "words"])).toEqual({ prompt: "Two words" });
  expect(await inputOf(["intake", "-f", json])).toEqual({ prompt: "東京", context: "x" });
  expect(await inputOf(["report"], prose)).toEqual({ prompt: prose });
  expect(await inputOf(["report"], utf16(csv))).toMatchObject({ metrics: csv });
  expect(await inputOf(["report", "Short", "-f", western, "--option", "decimal=comma"])).toEqual({
    prompt: "Short",
    metrics: csv,
    metrics_options: { decimal: "comma" },
  });
  expect(await inputOf(["intake", "Read", "-f", western])).toEqual({ prompt: `Read\n\n${csv}` });
});

it("refuses what cannot be meant, with 2 and no charge", { tags: "slow" }, async () => {
  const { stack, run } = await stackWith({});
  const workbook = saved("a.csv", Buffer.from("504b030400", "hex"));
  for (const [args, says] of [
    [["intake"], "Standard input is empty"],
    [["intake", '{"prompt": "Hi",}'], "not valid JSON"],
    [["intake", '{"promt": "Hi"}'], "input.prompt"],
    [["report", workbook], "Send it with --file"],
    [["report", "-f", workbook], ".xlsx"],
    [["report", "-f", "none.csv"], "There is no file"],
    [["nobody", "Hi"], "nobody"],
    [["intake", "Hi", "--max-credits", "1.5"], "whole number"],
    [["intake", "Hi", "--url", "http://api.invalid"], "must start with https://"],
  ]) {
    expect(await run(args)).toEqual({ code: 2, stdout: "", stderr: expect.stringContaining(says) });
  }
  expect(await stack.user.credits()).toEqual({ available: 10, held: 0 });
});

it("keeps progress apart from the answer, and lets no model text act on a terminal", async () => {
  const hostile = "a\x1b]52;c;eA==\x07\x1b[2J\rb\x9b1m\u202ec";
  const call = { name: "write_file", arguments: { path: "a", content: hostile } };
  const { run } = await stackWith({
    script: turns({ thinking: "", calls: [call] }, { text: `${hostile}\n👩‍💻` }),
  });
  const [plain, json] = [
    await run(["assistant", "Go"]),
    await run(["assistant", "Go", "--json", "-q"]),
  ];

  expect(plain.stdout).toBe("a\\u001b]52;c;eA==\\u0007\\u001b[2J\\u000db\\u009b1m\\u202ec\n👩‍💻\n");
  expect(plain.stderr).toMatch(/→ write_file .*\n {2}✓ write_file .*\ncompleted · 1 credit/);
  expect(JSON.parse(json.stdout).output).toBe(`${hostile}\n👩‍💻`);
  expect(json.stderr).not.toContain("write_file");
  expect(plain.stderr + json.stdout).not.toMatch(/(?!\n)[\p{Cc}\u202e]/u);
});

it("tells a failed run, a wait for approval and an empty wallet apart by exit code", async () => {
  const pay = tool({
    name: "pay",
    description: "Pays",
    parameters: z.object({}),
    needsApproval: true,
    execute: () => "ok",
  });
  const asks = { thinking: "", calls: [{ name: "pay", arguments: {} }] };
  const { stack, run } = await stackWith({
    script: turns(asks, asks, { text: "Paid." }),
    config: {
      agents: [new Agent({ name: "payer", tools: [pay] }), new Agent({ name: "dear", price: 99 })],
    },
  });

  expect(await run(["payer", "Pay"])).toMatchObject({ code: 3 });
  expect(await run(["payer", "Pay", "--yes"])).toMatchObject({ code: 0, stdout: "Paid.\n" });
  expect(await run(["dear", "Hi"])).toMatchObject({ code: 4 });
  stack.provider.script = () => ({ status: 400, message: "No." });
  expect(await run(["assistant", "Hi", "--quiet"])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("The run failed"),
  });
});

it("cancels the run on Ctrl-C, and prints what there was of it", async () => {
  const { stack, env } = await stackWith({ script: () => ({ text: "So far", hang: true }) });
  const { child, ended } = launch(["run", "assistant", "Go"], { env });
  await expect.poll(async () => (await stack.user.all("/v1/runs")).length).toBe(1);
  const [{ id }] = await stack.user.all("/v1/runs");
  await expect.poll(async () => (await stack.user.get(`/agent/${id}`)).body.content).toBe("So far");
  child.kill("SIGINT");

  expect(await ended).toMatchObject({ code: 130, stdout: "So far\n" });
  expect((await stack.user.wait(id)).status).toBe("cancelled");
});
