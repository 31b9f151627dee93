// Follows docs/getting-started.md as a reader would, with stand-ins for Stripe and its CLI.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { expect, onTestFinished, vi } from "vitest";
import { fakeStripe, STRIPE_ENV, sendEvent } from "../billing/shop.ts";
import { eventsFor } from "../billing/stripe-fixtures.ts";
import { launch, ROOT, tempFolder } from "../command/command.ts";
import { caller } from "../support/http.ts";

/** The page's files and commands in order, up to the first that needs AWS. */
function steps() {
  const page = readFileSync(join(ROOT, "docs/getting-started.md"), "utf8");
  const all = [...page.matchAll(/^```(\w+)\n(.*?)^```/gms)].flatMap(([, language, text]) =>
    language === "sh"
      ? text
          .trim()
          .split("\n")
          .map((command) => ({ command }))
      : [{ path: /^\/\/ (\S+)/.exec(text)[1], text }],
  );
  return all.slice(0, all.findIndex(({ command }) => command === "npm run check") + 1);
}

/** npm's settings, such as its registry, without what the npm that runs these tests added. */
function npmEnv() {
  const kept = /^(HOME|.*_PROXY|NODE_EXTRA_CA_CERTS|npm_config_(registry|cache|userconfig))$/i;
  return {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => kept.test(name))),
    npm_config_prefer_offline: "true",
    npm_config_audit: "false",
    npm_config_yes: "true",
  };
}

/** Gives the project's folder, and what a command printed, by a part of that command. */
export async function followGuide(source: string) {
  const stripe = await fakeStripe();
  const tools = tempFolder();
  writeFileSync(join(tools, "stripe"), `#!/bin/sh\necho ${STRIPE_ENV.STRIPE_WEBHOOK_SECRET}\n`, {
    mode: 0o755,
  });
  const outsideCheckout = process.env.PATH.split(delimiter).filter(
    (path) => !path.startsWith(ROOT),
  );
  const env = {
    ...npmEnv(),
    PATH: [tools, ...outsideCheckout].join(delimiter),
    PORT: "0",
    NO_COLOR: "1",
    STRIPE_BASE_URL: stripe.url,
  };
  let cwd = tempFolder();
  let dev: Awaited<ReturnType<typeof npmRunDev>>;
  let webhookUrl: string;
  const printed = new Map<string, string>();

  async function run(command) {
    const { code, stdout, stderr } = await launch(["-c", command], { bin: ["sh"], cwd, env }).ended;
    expect(code, `${command}\n${stdout}${stderr}`).toBe(0);
    return stdout;
  }

  /** What Stripe does when the reader pays. */
  async function pay() {
    const { params } = stripe.checkouts.get("cs_1");
    const event = eventsFor(
      params["metadata[account_id]"],
      Math.floor(Date.now() / 1000),
    ).packCompleted("pi_1", "paid");
    event.data.object.metadata = Object.fromEntries(
      Object.entries(params).flatMap(([name, value]) => {
        const [, key] = /^metadata\[(\w+)\]$/.exec(name) ?? [];
        return key ? [[key, value]] : [];
      }),
    );
    const forwarded = caller("", undefined, (_, init) => fetch(webhookUrl, init));
    expect((await sendEvent(forwarded, event)).status).toBe(200);
  }

  for (const step of steps()) {
    if (step.path) {
      const save = () => writeFileSync(join(cwd, step.path), step.text);
      await (step.path.endsWith(".test.ts") ? save() : dev.reloadedBy(save));
      continue;
    }
    const command = step.command
      .replace("<faregate>", `"${source}"`)
      .replace("127.0.0.1:4700", dev?.host);
    const [, name, value] = /^export (\w+)=(.*)/.exec(command) ?? [];
    const record = async () => printed.set(command, await run(command));
    if (command.startsWith("cd ")) cwd = join(cwd, command.slice(3));
    else if (name) env[name] = (await run(`echo ${value}`)).trim();
    else if (command === "npm run dev") dev = await npmRunDev(cwd, env);
    else if (command.includes("--forward-to")) webhookUrl = `http://${command.split(" ").at(-1)}`;
    else await (/new-agent|>> \.env/.test(command) ? dev.reloadedBy(record) : record());
    if (command.includes("/billing/checkout")) await pay();
  }
  return {
    cwd,
    dev,
    run,
    output: (part) => [...printed].find(([command]) => command.includes(part))[1],
  };
}

/** In a process group of its own, as in a terminal, where Ctrl-C goes to the whole group. */
async function npmRunDev(cwd, env) {
  const child = spawn("npm", ["run", "dev"], { cwd, env, detached: true });
  // The output closes only when every process that shares it has ended.
  const closed = once(child, "close");
  let stopping: Promise<unknown>;
  const stop = () => {
    stopping ??= process.kill(-child.pid, "SIGINT") && closed;
    return stopping;
  };
  onTestFinished(stop);
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (output += text));
  async function after(pattern, action = () => {}) {
    const from = output.length;
    await action();
    await vi.waitFor(() => expect(output.slice(from)).toMatch(pattern), 120_000);
  }
  await after(/Poll it at/);
  return {
    host: /listening on http:\/\/(\S+)/.exec(output)[1],
    key: /fg_\w+/.exec(output)[0],
    output: () => output,
    after,
    reloadedBy: (action) => after(/Reloaded\..*\n$/, action),
    stop,
  };
}
