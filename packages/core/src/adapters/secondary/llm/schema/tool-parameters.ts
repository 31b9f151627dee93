import {
  entriesOf,
  isUnportablePattern,
  listOf,
  mapSchemas,
  resolveRef,
} from "../../../../engine/model/json-schema.ts";
import type { JsonSchema } from "../../../../engine/model/model.ts";
import { isRecord } from "../../../../shared/json.ts";

/**
 * Tools are sent without strict mode, so nearly any schema passes. All providers still want a
 * plain object at the root, and OpenAI wants its `properties` and every array's `items`. A
 * pattern that a provider may refuse moves into the description, and the engine still checks it.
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
  return { ...mapSchemas(flat, toAccepted), type: "object" };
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

function toAccepted(node: JsonSchema): JsonSchema {
  const copy = { ...node };
  if ([node.type].flat().includes("array")) copy.items ||= {};
  if (entriesOf(node.patternProperties).some(([pattern]) => isUnportablePattern(pattern))) {
    delete copy.patternProperties;
    delete copy.additionalProperties;
  }
  if (isUnportablePattern(node.pattern)) {
    delete copy.pattern;
    // Zod repeats each format as a long pattern, which would tell the model nothing new.
    const note = node.format ? "" : `(pattern: ${node.pattern})`;
    if (note) copy.description = `${node.description ?? ""} ${note}`.trim();
  }
  return copy;
}
