import { createModelProxy } from "@faregate/core/adapters/secondary/llm/model-proxy";
import { createModels } from "@faregate/core/adapters/secondary/llm/registry";
import { defaultModelId, readModelSettings } from "@faregate/core/adapters/secondary/llm/settings";
import { createMcpClients } from "@faregate/core/adapters/secondary/mcp/clients";
import type { Agent, AgentField } from "@faregate/core/engine/agent";
import {
  type Runner as AnyRunner,
  createRunner,
  type HandedOutputOf,
  type RunOptions,
  type RunResult,
} from "@faregate/core/engine/runner";

let shared: { runner: AnyRunner; close(): Promise<void> } | undefined;

function fromEnvironment(): NonNullable<typeof shared> {
  const settings = readModelSettings(process.env);
  const mcp = createMcpClients({ env: process.env });
  const runner = createRunner({
    models: createModels(settings),
    proxy: createModelProxy(settings),
    model: defaultModelId(settings),
    mcp,
  });
  return { runner, close: () => mcp.shutdown() };
}

interface DefaultRunner extends AnyRunner {
  /**
   * Stops pooled MCP servers, and clears the provider settings and the agents' in-memory notes.
   * The next `run` reads the environment again.
   */
  close(): Promise<void>;
}

/**
 * Runs agents in this process, with no server, queue or credits. It reads the provider settings
 * from the environment at its first use. A run that fails is returned, not thrown: check `status`.
 *
 * @example
 * import { Agent, Runner } from "faregate";
 *
 * const editor = new Agent({ name: "editor", instructions: "Fix the grammar." });
 * const result = await Runner.run(editor, "Me and him was late.");
 * if (result.status === "completed") console.log(result.content);
 * await Runner.close();
 */
export const Runner: DefaultRunner = {
  async run<Output, Fields extends AgentField>(
    agent: Agent<unknown, Output, unknown, Fields>,
    input: unknown,
    options?: RunOptions,
  ): Promise<RunResult<Output, HandedOutputOf<Fields>>> {
    shared ??= fromEnvironment();
    return shared.runner.run(agent, input, options);
  },
  async close(): Promise<void> {
    const closing = shared;
    shared = undefined;
    await closing?.close();
  },
};
