import type { JsonSchema } from "../../../../engine/model/model.ts";

export function isNode(value: unknown): value is JsonSchema {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function listOf(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [];
}

export function entriesOf(value: unknown): [string, unknown][] {
  return isNode(value) ? Object.entries(value) : [];
}

/** Follows a `$ref` within its own document. Nothing is ever fetched. */
export function resolveRef(root: JsonSchema, ref: string): JsonSchema | undefined {
  const [document, ...path] = ref.split("/");
  let node: unknown = document === "#" ? root : undefined;
  for (const step of path) {
    node = (node as JsonSchema | undefined)?.[step.replaceAll("~1", "/").replaceAll("~0", "~")];
  }
  return isNode(node) ? node : undefined;
}
