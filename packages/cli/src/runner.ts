import { createModels } from "@faregate/core/adapters/secondary/llm/registry";
import { defaultModelId, readModelSettings } from "@faregate/core/adapters/secondary/llm/settings";
import { createMcpClients } from "@faregate/core/adapters/secondary/mcp/clients";
import type { Agent } from "@faregate/core/engine/agent";
import {
  type Runner as AnyRunner,
  createRunner,
  type RunOptions,
  type RunResult,
} from "@faregate/core/engine/runner";

let shared: { runner: AnyRunner; close(): Promise<void> } | undefined;

function fromEnvironment(): NonNullable<typeof shared> {
  const settings = readModelSettings(process.env);
  const mcp = createMcpClients({ env: process.env });
  const runner = createRunner({
    models: createModels(settings),
    model: defaultModelId(settings),
    mcp,
  });
  return { runner, close: () => mcp.shutdown() };
}

/** Runs agents in this process, on the providers that the environment names at its first use. */
export const Runner: AnyRunner & { close(): Promise<void> } = {
  async run<Output>(
    agent: Agent<unknown, Output>,
    input: unknown,
    options?: RunOptions,
  ): Promise<RunResult<Output>> {
    shared ??= fromEnvironment();
    return shared.runner.run(agent, input, options);
  },
  /** Stops pooled MCP servers and forgets the settings and the agents' notes. */
  async close(): Promise<void> {
    const closing = shared;
    shared = undefined;
    await closing?.close();
  },
};
