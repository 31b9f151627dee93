import { execFile } from "node:child_process";
import { mkdtempSync, readFileSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { NODE_24 } from "../synth/paths.ts";
import type { Graph, Job, Properties, Resource } from "../synth/types.ts";

export const FUNCTIONS = ["Api", "Worker", "Sweeper"] as const;
export type FunctionName = (typeof FUNCTIONS)[number];

export const ADMIN_KEY = "admin_0f3c9a71d2b84e56a7c1f09b3d5e8a24";

const folders: string[] = [];

/** What `sst deploy` would make. Bundles land outside the project, far from its `node_modules`. */
export async function synthesize(job: Job): Promise<Graph> {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "faregate-infra-")));
  folders.push(folder);
  const main = join(import.meta.dirname, "../synth/main.ts");
  await promisify(execFile)(NODE_24, [main, folder, JSON.stringify(job)], { env: {} });
  return JSON.parse(readFileSync(join(folder, "graph.json"), "utf8"));
}

export async function deployable(job: Job): Promise<Graph> {
  const graph = await synthesize(job);
  if (graph.error) throw new Error(graph.error);
  return graph;
}

export function removeBuilds(): void {
  for (const folder of folders.splice(0)) rmSync(folder, { recursive: true });
}

/** `kind` is as in Pulumi's type names, such as `sqs/queue`. */
export function all(graph: Graph, kind: string): Resource[] {
  return graph.resources.filter(({ type }) => type.startsWith(`aws:${kind}:`));
}

export function one(graph: Graph, kind: string, namePrefix = ""): Properties {
  const [found, ...more] = all(graph, kind).filter(({ name }) => name.startsWith(namePrefix));
  if (!found || more.length > 0) throw new Error(`Expected exactly one ${kind} ${namePrefix}`);
  return found.state;
}

export function roleOf(graph: Graph, name: FunctionName): Properties {
  const { role } = one(graph, "lambda/function", name);
  return all(graph, "iam/role").find(({ state }) => state.arn === role)?.state ?? {};
}

/** Each `<action> <resource>` that a function's role allows. Wildcards are left as they are. */
export function grantsOf(graph: Graph, name: FunctionName): string[] {
  const statements: Properties[] = roleOf(graph, name).inlinePolicies.flatMap(
    ({ policy }: Properties) => JSON.parse(policy).statements,
  );
  return statements.flatMap(({ effect, conditions, actions, resources }) => {
    if (effect !== "Allow" || conditions) throw new Error("Only a plain Allow is understood here.");
    return actions.flatMap((action: string) => resources.map((arn: string) => `${action} ${arn}`));
  });
}
