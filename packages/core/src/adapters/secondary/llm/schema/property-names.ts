import { createHash } from "node:crypto";
import { entriesOf, listOf, mapSchemas } from "../../../../engine/model/json-schema.ts";
import type { JsonSchema, ModelRequest, Part } from "../../../../engine/model/model.ts";
import { parseJson } from "../../../../engine/model/model-json.ts";
import { isRecord } from "../../../../shared/json.ts";

/** Anthropic refuses the whole request when a tool has a property with any other name. */
const LEGAL_NAME = /^[a-zA-Z0-9_.-]{1,64}$/;

/**
 * Gives tool properties such as `page[size]` an alias that providers accept. Only the provider sees
 * it: `restore` puts the real names back in a reply, so the journal, approvals and tools have those.
 */
export function withLegalPropertyNames(original: ModelRequest): {
  request: ModelRequest;
  restore(parts: Part[]): Part[];
} {
  const aliases = new Map<string, string>();
  const tools = original.tools.map((tool) => ({
    ...tool,
    parameters: mapSchemas(tool.parameters, (node) => withAliases(node, aliases)),
  }));
  if (aliases.size === 0) return { request: original, restore: (parts) => parts };
  const messages = original.messages.map((message) =>
    message.role === "assistant"
      ? { ...message, parts: renameArguments(message.parts, aliases) }
      : message,
  );
  const names = new Map([...aliases].map(([name, alias]) => [alias, name]));
  return {
    request: { ...original, tools, messages },
    restore: (parts) => renameArguments(parts, names),
  };
}

function withAliases(node: JsonSchema, aliases: Map<string, string>): JsonSchema {
  const fields = entriesOf(node.properties);
  if (fields.every(([name]) => LEGAL_NAME.test(name))) return node;
  const properties = fields.map(([name, field]) => {
    if (LEGAL_NAME.test(name)) return [name, field];
    aliases.set(name, aliasOf(name));
    const schema = isRecord(field) ? field : {};
    // The alias of a name in another script says nothing, so the model is told the name too.
    const description = `${JSON.stringify(name)}. ${schema.description ?? ""}`.trim();
    return [aliases.get(name), { ...schema, description }];
  });
  const required = listOf(node.required).map((name) => aliases.get(String(name)) ?? name);
  return { ...node, properties: Object.fromEntries(properties), required };
}

/** The hash keeps an alias apart from every other key, so keys can be renamed at any depth. */
function aliasOf(name: string): string {
  const digest = createHash("sha256").update(name, "utf16le").digest("hex").slice(0, 8);
  return `${name.replace(/[^a-zA-Z0-9]+/g, "_").slice(0, 55)}_${digest}`.replace("__", "_");
}

function renameArguments(parts: Part[], names: Map<string, string>): Part[] {
  const rename = (_: string, value: unknown): unknown =>
    isRecord(value)
      ? Object.fromEntries(Object.entries(value).map(([key, v]) => [names.get(key) ?? key, v]))
      : value;
  return parts.map((part) => {
    const args = part.type === "tool_call" && parseJson(part.arguments);
    return args ? { ...part, arguments: JSON.stringify(args, rename) } : part;
  });
}
