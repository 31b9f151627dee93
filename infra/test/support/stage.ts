import {
  type Dialect,
  type FakeProvider,
  startFakeProvider,
} from "../../../packages/core/test/support/fake-provider.ts";
import type { Graph } from "../synth/types.ts";
import { type Aws, startAws } from "./aws.ts";
import { ADMIN_KEY, deployable, type FunctionName, one, removeBuilds } from "./graph.ts";
import { type Lambda, startLambda } from "./lambda.ts";

export interface Stage {
  graph: Graph;
  aws: Aws;
  provider: FakeProvider;
  /** A cold start of one of its functions. */
  start(name: FunctionName, options?: { listModules: boolean }): Promise<Lambda>;
  close(): Promise<void>;
}

/** A development stage with a console, whose only provider is a fake, running on loopback. */
export async function startStage(dialect: Dialect): Promise<Stage> {
  const provider = await startFakeProvider();
  const secrets = { FAREGATE_ADMIN_KEY: ADMIN_KEY, ...provider.env(dialect) };
  return runStage(await deployable({ stage: "dev", secrets }), provider);
}

export async function runStage(graph: Graph, provider: FakeProvider): Promise<Stage> {
  const aws = await startAws(graph);
  const started: Lambda[] = [];
  return {
    graph,
    aws,
    provider,
    async start(name, options) {
      const state = one(graph, "lambda/function", name);
      const folder = graph.bundles[name]?.folder ?? "";
      const lambda = await startLambda({ name, folder, state, awsUrl: aws.url, ...options });
      started.push(lambda);
      return lambda;
    },
    async close() {
      await Promise.all(started.map((lambda) => lambda.stop()));
      aws.close();
      await provider.close();
      removeBuilds();
    },
  };
}
