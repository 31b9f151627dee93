// The public library. Whatever is exported here must keep working in every later release.

export { agents } from "@faregate/core/agents/index";
export * from "@faregate/core/agents/list";
export { type Config, type ConfigInput, defineConfig } from "@faregate/core/config";
export { Agent, type AgentDefinition, type AnyAgent, type Flow } from "@faregate/core/engine/agent";
export type { RunContext } from "@faregate/core/engine/context";
export { GuardrailError, InputError, RunError } from "@faregate/core/engine/errors";
export { agentGuardrail, type Guardrail } from "@faregate/core/engine/guardrail";
export type { Hooks } from "@faregate/core/engine/hooks";
export type { Memory } from "@faregate/core/engine/memory";
export { promptInput } from "@faregate/core/engine/prompt-input";
export type { RunOptions, RunResult } from "@faregate/core/engine/runner";
export { type Tool, type ToolContext, tool } from "@faregate/core/engine/tool";
export { safePath } from "@faregate/core/mcp/safe-path";
export { mcpServer } from "@faregate/core/mcp/server";
export { createModels } from "@faregate/core/models/adapters/secondary/registry";
export type { Model, ModelReply, ModelRequest } from "@faregate/core/models/model";
export { ModelError } from "@faregate/core/models/model-error";
export type { ModelSettings } from "@faregate/core/models/settings";
export type { SessionHandle, SessionStore } from "@faregate/core/sessions/usecase/library-sessions";
export { Runner } from "./runner.ts";
export { openSessions } from "./sessions.ts";
