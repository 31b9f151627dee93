import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Config } from "@faregate/core/domain/config";

/** An id has a dot after its vendor, which tells it from an IAM action such as `bedrock:InvokeModel`. */
const NAMED = /["'`]bedrock:(arn:[\w:/.-]+|[\w-]+\.[\w:.-]+)["'`]/g;

/**
 * The models on Bedrock that the worker's role must allow. Its code is searched too, since an agent
 * that is only a tool, a guardrail or a step cannot be reached from the config.
 */
export function bedrockModelsOf(config: Config, defaultModel: string, bundle: string): string[] {
  const configured = [
    defaultModel,
    config.fallbackModel,
    config.agents.map(({ definition }) => [definition.model, definition.fallbackModel]),
    Object.values(config.environments).map(({ models }) => models),
  ]
    .flat(2)
    .filter((model) => typeof model === "string");
  const code = readdirSync(bundle)
    .filter((file) => file.endsWith(".mjs"))
    .map((file) => readFileSync(join(bundle, file), "utf8"));
  const named = [JSON.stringify(configured), ...code].flatMap((text) => [...text.matchAll(NAMED)]);
  return [...new Set(named.map(([, id = ""]) => id))].sort();
}
