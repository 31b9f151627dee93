import type { JsonSchema } from "../../../../engine/model/model.ts";
import { isRecord } from "../../../../shared/json.ts";
import { entriesOf, listOf, resolveRef } from "./node.ts";

/**
 * Tools are sent without strict mode, so nearly any schema passes. All providers still want a
 * plain object at the root, and OpenAI wants its `properties` and every array's `items`.
 */
export function toolParameters(schema: JsonSchema): JsonSchema & { type: "object" } {
  const { $schema: _, $ref, allOf, anyOf, oneOf, not: __, enum: ___, ...own } = schema;
  const resolved = (node: unknown): JsonSchema => {
    if (!isRecord(node)) return {};
    return typeof node.$ref === "string" ? (resolveRef(schema, node.$ref) ?? {}) : node;
  };
  const always = [own, { $ref }, ...listOf(allOf)].map(resolved);
  const options = [...listOf(anyOf), ...listOf(oneOf)].map(resolved);
  const shared = listOf(options[0]?.required).filter((key) =>
    options.every((option) => listOf(option.required).includes(key)),
  );
  const required = [...new Set([...always.flatMap((node) => listOf(node.required)), ...shared])];
  const properties = mergeProperties([...always, ...options]);
  const flat = { ...own, properties, ...(required.length > 0 && { required }) };
  return { ...(withItems(flat) as JsonSchema), type: "object" };
}

function mergeProperties(nodes: JsonSchema[]): JsonSchema {
  const variants = new Map<string, unknown[]>();
  for (const [key, field] of nodes.flatMap((node) => entriesOf(node.properties))) {
    variants.set(key, [...(variants.get(key) ?? []), field]);
  }
  return Object.fromEntries(
    [...variants].map(([key, fields]) => [key, fields.length > 1 ? { anyOf: fields } : fields[0]]),
  );
}

function withItems(node: unknown): unknown {
  if (Array.isArray(node)) return node.map(withItems);
  if (!isRecord(node)) return node;
  const copy = { ...node };
  for (const key of ["items", "anyOf", "oneOf", "allOf", "additionalProperties"]) {
    if (key in node) copy[key] = withItems(node[key]);
  }
  for (const key of ["properties", "$defs", "definitions"]) {
    if (!(key in node)) continue;
    copy[key] = Object.fromEntries(entriesOf(node[key]).map(([name, f]) => [name, withItems(f)]));
  }
  if ([node.type].flat().includes("array")) copy.items ||= {};
  return copy;
}
