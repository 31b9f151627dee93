import type { JsonSchema } from "../../../../engine/model/model.ts";
import { isRecord } from "../../../../shared/json.ts";

export function listOf(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [];
}

export function entriesOf(value: unknown): [string, unknown][] {
  return isRecord(value) ? Object.entries(value) : [];
}

/** Follows a `$ref` within its own document. Nothing is ever fetched. */
export function resolveRef(root: JsonSchema, ref: string): JsonSchema | undefined {
  const [document, ...path] = ref.split("/");
  let node: unknown = document === "#" ? root : undefined;
  for (const step of path) {
    node = (node as JsonSchema | undefined)?.[step.replaceAll("~1", "/").replaceAll("~0", "~")];
  }
  return isRecord(node) ? node : undefined;
}
