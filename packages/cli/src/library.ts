// The public library. Whatever is exported here must keep working in every later release.

export { createModels } from "@faregate/core/adapters/secondary/llm/registry";
export type { ModelSettings } from "@faregate/core/adapters/secondary/llm/settings";
export { agents } from "@faregate/core/agents/index";
export * from "@faregate/core/agents/list";
export { type Config, type ConfigInput, defineConfig } from "@faregate/core/domain/config";
export {
  Agent,
  type AgentDefinition,
  type AnyAgent,
  type Flow,
} from "@faregate/core/engine/agent";
export type { RunContext } from "@faregate/core/engine/context";
export { agentGuardrail, type Guardrail } from "@faregate/core/engine/guardrail";
export type { Hooks } from "@faregate/core/engine/hooks";
export { safePath } from "@faregate/core/engine/mcp/safe-path";
export { mcpServer } from "@faregate/core/engine/mcp/server";
export type { Model, ModelReply, ModelRequest } from "@faregate/core/engine/model/model";
export { ModelError } from "@faregate/core/engine/model/model-error";
export { promptInput } from "@faregate/core/engine/prompt-input";
export type { RunOptions, RunResult } from "@faregate/core/engine/runner";
export { type Tool, type ToolContext, tool } from "@faregate/core/engine/tool";
export type { Memory } from "@faregate/core/engine/tools/memory";
export { GuardrailError, InputError, RunError } from "@faregate/core/shared/errors";
export type {
  SessionHandle,
  SessionStore,
} from "@faregate/core/usecases/sessions/library-sessions";
export { Runner } from "./runner.ts";
export { openSessions } from "./sessions.ts";
