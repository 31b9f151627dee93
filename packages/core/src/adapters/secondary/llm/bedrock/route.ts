import type { Dialect } from "../presets.ts";

/** The version in AWS's examples. The SDK's own may be newer than Bedrock knows. */
export const ANTHROPIC_VERSION = "2023-06-01";

/** Bedrock serves each family of models in its vendor's own API. */
export function bedrockDialect(model: string): Dialect {
  if (/anthropic\.|claude/.test(model)) return "messages";
  return /openai\.gpt-\d/.test(model) ? "responses" : "chat";
}

/** Where a dialect is under the operator's address, which may be a host alone or any API's URL. */
export function bedrockPath(given: string, dialect: Dialect): string {
  const [, prefix = "", api] = /^(.*?)(?:\/(anthropic|openai|v1)(?:\/.*)?|\/*)$/.exec(given) ?? [];
  if (dialect === "messages") return `${prefix}/anthropic`;
  // `bedrock-mantle` has some models there.
  return api === "v1" ? `${prefix}/v1` : `${prefix}/openai/v1`;
}

/** The name that signatures and IAM know an address by. */
export function bedrockService(hostname: string): "bedrock" | "bedrock-mantle" {
  return hostname.includes("bedrock-mantle.") ? "bedrock-mantle" : "bedrock";
}
