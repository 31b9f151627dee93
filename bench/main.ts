// `npm run bench`: prints a report in Markdown. `npm run bench -- --help` lists the options.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { Argument, Command } from "commander";
import { type Bench, PROFILES } from "./bench.ts";
import { printMachine } from "./machine.ts";
import { compile } from "./processes/compile.ts";
import { installNode, installPeers } from "./processes/install.ts";
import { launch } from "./processes/launch.ts";
import { aws } from "./sections/aws.ts";
import { counts } from "./sections/counts.ts";
import { endurance } from "./sections/endurance.ts";
import { engine } from "./sections/engine.ts";
import { growth } from "./sections/growth.ts";
import { latency } from "./sections/latency.ts";
import { stack } from "./sections/stack.ts";

process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED = "true";

const SECTIONS = { engine, stack, counts, latency, growth, endurance, aws };
const SECTION_MS = 10 * 60_000;

const command = new Command("npm run bench --")
  .addArgument(new Argument("[sections...]", "all unless named").choices(Object.keys(SECTIONS)))
  .option("--no-peers", "measure only Faregate and the floor")
  .option("--profile", "write CPU profiles of Faregate, which slows it")
  .option("--scale <factor>", "multiply the numbers of runs", Number, 1)
  .option("--node <path>", "measure on this Node, and not on Node 24")
  .parse();
const options = command.opts<{ peers: boolean; profile?: true; scale: number; node?: string }>();
if (!(options.scale > 0)) command.error("--scale must be a number above 0.");
const chosen = Object.entries(SECTIONS).filter(
  ([name]) => command.args.length === 0 || command.args.includes(name),
);

const bench: Bench = {
  node: options.node ? resolve(options.node) : installNode(),
  providerUrl: "",
  scratch: mkdtempSync(join(tmpdir(), "faregate-bench-")),
  peers: options.peers && chosen.some(([, section]) => section === engine || section === stack),
  profile: options.profile ?? false,
  scaled: (runs) => Math.ceil(runs * options.scale),
};
process.on("exit", () => rmSync(bench.scratch, { recursive: true, force: true, maxRetries: 3 }));
// Without a handler, a signal would skip the clean-up.
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => process.exit(1));

if (bench.peers) installPeers(bench.node);
const provider = await launch(bench, [await compile("provider/main.ts")], {
  ready: /listening on (\S+)\n/,
});
bench.providerUrl = provider.said;

printMachine(bench);
for (const [name, section] of chosen) {
  const limit = setTimeout(
    () => command.error(`The section "${name}" took too long.`),
    SECTION_MS * Math.max(1, options.scale),
  );
  await section(bench);
  clearTimeout(limit);
}
await provider.stop();
if (bench.profile) console.error(`\nThe profiles are in ${PROFILES}.`);
