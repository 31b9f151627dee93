import { execFile } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import { maskSecrets } from "@faregate/core/shared/mask";
import type { BundleJob } from "@faregate/functions/bundle-job";
import { type FunctionName, secretNames } from "@faregate/functions/secret-names";

/** Lambda allows 10 seconds. This leaves room for a slow or busy machine. */
const TIMEOUT_MS = 60_000;

/** What the three functions must agree on: the config's options, and what each agent is sold as. */
export type Summary = Record<string, string>;

export type Loaded = { summary: Summary } | { fault: string };

const LOADER = `
  import { writeFileSync } from "node:fs";
  const finish = (result) => {
    writeFileSync(process.argv[1], JSON.stringify(result));
    process.exit();
  };
  const fail = (error) => finish({ message: String(error?.message ?? error), stack: error?.stack });
  process.on("uncaughtException", fail);
  globalThis.awslambda = { streamifyResponse: (handler) => handler };
  const { config } = await import("./bundle.mjs").catch(fail);
  const { agents, environments, ...options } = config;
  const parts = [
    ...Object.entries(options).map(([name, value]) => ['the option "' + name + '"', value]),
    ...agents.map(({ name, definition: { price, model } }) =>
      ['the agent "' + name + '"', { price, model: model?.id ?? model }]),
  ];
  finish({ summary: Object.fromEntries(parts.map(([name, value]) => [name, JSON.stringify(value)])) });`;

/**
 * Starts a bundle as Lambda would: in a process of its own, in a folder far from the project's
 * `node_modules`, and with only that function's settings. It is not invoked.
 */
export async function trialLoad(
  name: FunctionName,
  job: BundleJob,
  folder: string,
): Promise<Loaded> {
  const resultFile = `${folder}.json`;
  const args = ["--enable-source-maps", "--input-type=module", "--eval", LOADER, resultFile];
  const options = { cwd: folder, env: environmentOf(name, job, folder), timeout: TIMEOUT_MS };
  const ending = await new Promise<string>((resolve) => {
    execFile(process.execPath, args, { ...options, killSignal: "SIGKILL" }, (error) =>
      resolve(error?.killed ? "It was still loading after a minute." : "It ended the process."),
    );
  });
  if (!existsSync(resultFile)) return { fault: ending };
  const { summary, message, stack = "" } = JSON.parse(readFileSync(resultFile, "utf8"));
  if (summary) return { summary };
  const secrets = Object.values(job.secrets).filter((value) => value.length >= 8);
  const text = maskSecrets(message, secrets).replaceAll(join(folder, "/"), "");
  return { fault: `${placeIn(stack, job.root)}${text}${adviceFor(text)}` };
}

function environmentOf(name: FunctionName, job: BundleJob, folder: string): NodeJS.ProcessEnv {
  const { heldBy, exposed } = secretNames(Object.keys(job.secrets), job.workerSecrets);
  const links = {
    App: { name: "faregate", stage: job.stage },
    Table: { name: "check" },
    WakeUps: { url: "https://sqs.invalid/check" },
    Model: { id: job.defaultModel },
    Env: { names: exposed },
    ...Object.fromEntries(heldBy[name].map((key) => [key, { value: job.secrets[key] ?? "" }])),
  };
  return {
    ...Object.fromEntries(
      Object.entries(links).map(([key, link]) => [`SST_RESOURCE_${key}`, JSON.stringify(link)]),
    ),
    AWS_REGION: "us-east-1",
    // So that no client looks for real credentials.
    AWS_ACCESS_KEY_ID: "check",
    AWS_SECRET_ACCESS_KEY: "check",
    AWS_EC2_METADATA_DISABLED: "true",
    HOME: folder,
    ...job.environment,
  };
}

/** The first line of the stack that is in the author's own code. */
function placeIn(stack: string, root: string): string {
  for (const [, file = "", line] of stack.matchAll(/^\s+at (?:.*\()?(.+):(\d+):\d+\)?$/gm)) {
    const path = file.startsWith("file:") ? fileURLToPath(file) : file;
    const isAuthors =
      path.startsWith(root) && !/node_modules|handler\.js$/.test(relative(root, path));
    if (isAuthors) return `${relative(root, path)}:${line}: `;
  }
  return "";
}

function adviceFor(message: string): string {
  if (/ENOENT/.test(message))
    return '\nIf the project has that file, name it in the stack\'s "files".';
  if (/Cannot find (module|package)/.test(message))
    return "\nOnly what is imported by a fixed name is bundled.";
  return /key|token|secret|credential|environment|URL/i.test(message)
    ? '\nA function has only the providers\' secrets, the stack\'s "workerSecrets" and its "environment". In the API and the sweeper each secret is a placeholder, so check a secret\'s value where it is used, not at import.'
    : "";
}
