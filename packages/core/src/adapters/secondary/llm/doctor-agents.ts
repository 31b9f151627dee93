import { setTimeout as sleep } from "node:timers/promises";
import type { AnyAgent } from "../../../engine/agent.ts";
import { answerSchemaOf } from "../../../engine/loop/answer.ts";
import type { Model, ModelRequest, Models } from "../../../engine/model/model.ts";
import { ModelError } from "../../../engine/model/model-error.ts";
import { toJsonSchema } from "../../../engine/tool.ts";
import { type Finding, failed } from "./doctor.ts";
import { createModels } from "./registry.ts";
import { defaultModelId, type ModelSettings, OFFLINE } from "./settings.ts";

const TIMEOUT_MS = 180_000;
/** These calls can themselves use up a small limit of tokens a minute. */
const MAX_WAIT_MS = 65_000;

/**
 * Sends each agent's own instructions, tools, output schema and token limit to its model, with a
 * one-line message. A provider can pass the general check and still refuse these. Never throws.
 */
export async function checkAgents(settings: ModelSettings, agents: AnyAgent[]): Promise<Finding[]> {
  const models = createModels(settings);
  const findings: Finding[] = [];
  // These have no model call of their own.
  for (const agent of agents.filter(
    ({ definition }) => !definition.steps && !definition.external,
  )) {
    const finding = await checkAgent(agent, settings, models).catch(failed);
    if (finding) findings.push({ ...finding, message: `${agent.name}: ${finding.message}` });
  }
  return findings;
}

async function checkAgent(
  agent: AnyAgent,
  settings: ModelSettings,
  models: Models,
): Promise<Finding | undefined> {
  const choice = agent.definition.model ?? defaultModelId(settings);
  if (choice === OFFLINE) return undefined;
  const model = typeof choice === "string" ? await models(choice) : choice;
  const request = requestOf(agent);
  if (request.webSearch && !model.searches) {
    return {
      ok: true,
      message: `not tried. ${model.id} has no web search, so its runs fail, free.`,
    };
  }
  try {
    await startReply(model, request);
  } catch (error) {
    if (!(error instanceof ModelError && error.busy)) throw error;
    await sleep(Math.min(error.retryAfterMs ?? 5000, MAX_WAIT_MS));
    await startReply(model, request);
  }
  return { ok: true, message: `${model.id} accepts its request.` };
}

/** Leaves out what only a run has: MCP servers' tools, and instructions that are computed. */
function requestOf(agent: AnyAgent): ModelRequest {
  const { instructions, tools = [], params = {}, webSearch } = agent.definition;
  const schema = answerSchemaOf(agent);
  return {
    system: typeof instructions === "string" ? instructions : "",
    messages: [{ role: "user", text: "This is a connection test. Answer as briefly as you can." }],
    tools: tools
      .filter((tool) => "execute" in tool)
      .map(({ name, description, jsonSchema }) => ({ name, description, parameters: jsonSchema })),
    outputSchema: schema && toJsonSchema(schema),
    webSearch: Boolean(webSearch),
    search: { ...(typeof webSearch === "object" ? webSearch : {}), maxUses: 1, required: false },
    params,
  };
}

/** Hangs up at the first text, since the rest of the answer would cost more and show nothing. */
async function startReply(model: Model, request: ModelRequest): Promise<void> {
  const answered = new AbortController();
  const signal = AbortSignal.any([answered.signal, AbortSignal.timeout(TIMEOUT_MS)]);
  try {
    await model.generate(request, { signal, onText: () => answered.abort() });
  } catch (error) {
    if (!answered.signal.aborted) throw error;
  }
}
