import { fork } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { REGION } from "../synth/aws-answers.ts";
import { NODE_24 } from "../synth/paths.ts";
import type { Properties } from "../synth/types.ts";

export interface Invocation {
  remainingMs?: number;
  /** How far the function's clock is ahead. */
  aheadMs?: number;
  onChunk?(chunk: Buffer): void;
}

export interface Lambda {
  invoke(event: unknown, invocation?: Invocation): Promise<Properties>;
  inspect(): Promise<{
    loaded: string[];
    variables: Record<string, string>;
    cpuMs: number;
    maxRSS: number;
    node: string;
  }>;
  /** All that it has printed. */
  lines: string[];
  stop(): Promise<void>;
}

export interface LambdaOptions {
  /** Also its access key, by which the stand-in for AWS knows its role. */
  name: string;
  folder: string;
  /** The function, as the graph has it. */
  state: Properties;
  awsUrl: string;
  listModules?: boolean;
}

/** One execution environment. It has the function's variables and Lambda's, and none of ours. */
export async function startLambda(options: LambdaOptions): Promise<Lambda> {
  const { name, folder, state, awsUrl, listModules } = options;
  const runtime = join(import.meta.dirname, "lambda-runtime.mjs");
  const child = fork(runtime, listModules ? ["--list-modules"] : [], {
    execPath: NODE_24,
    execArgv: [],
    cwd: folder,
    serialization: "advanced",
    silent: true,
    env: {
      ...state.environment.variables,
      _HANDLER: state.handler,
      TZ: ":UTC",
      AWS_LAMBDA_FUNCTION_NAME: state.name,
      AWS_REGION: REGION,
      AWS_ACCESS_KEY_ID: name,
      AWS_SECRET_ACCESS_KEY: "dummy",
      AWS_ENDPOINT_URL: awsUrl,
      AWS_EC2_METADATA_DISABLED: "true",
      HOME: folder,
    },
  });
  const lines: string[] = [];
  for (const input of [child.stdout, child.stderr]) {
    if (input) createInterface({ input }).on("line", (line) => lines.push(line));
  }
  const closed = once(child, "close");
  const died = closed.then(() => Promise.reject(new Error(`${name} exited:\n${lines.join("\n")}`)));
  await Promise.race([once(child, "message"), died]);

  function ask<Result>(message: object, onChunk?: Invocation["onChunk"]): Promise<Result> {
    const id = randomUUID();
    const answered = new Promise<Result>((resolve, reject) => {
      child.on("message", function listen(reply: Properties) {
        if (reply.id !== id) return;
        if (reply.chunk) return onChunk?.(reply.chunk);
        child.off("message", listen);
        if (reply.error) reject(new Error(reply.error));
        else resolve(reply.result);
      });
    });
    child.send({ id, ...message });
    return Promise.race([answered, died]);
  }

  return {
    invoke: (event, { remainingMs = state.timeout * 1000, aheadMs = 0, onChunk } = {}) =>
      ask({ event, remainingMs, aheadMs }, onChunk),
    inspect: () => ask({ inspect: true }),
    lines,
    async stop() {
      child.kill();
      await closed;
    },
  };
}
