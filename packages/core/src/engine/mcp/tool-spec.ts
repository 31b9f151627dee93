import { createHash } from "node:crypto";
import type { JsonSchema } from "../model/model.ts";
import { TOOL_NAME } from "../tool.ts";

const MAX_DEPTH = 32;
const MAX_CHARACTERS = 64_000;

/**
 * MCP allows names that providers refuse. The result depends on no other tool, so a resumed run
 * finds the same name however the server's list has changed.
 */
export function toolName(server: string, tool: string): string {
  const plain = `mcp__${server}__${tool}`;
  if (TOOL_NAME.test(plain)) return plain;
  const digest = createHash("sha256").update(plain, "utf16le").digest("hex").slice(0, 8);
  return `${plain.slice(0, 55).replace(/[^a-zA-Z0-9_-]/g, "_")}_${digest}`;
}

/** Depth is checked first, because `JSON.stringify` overflows the stack on a very deep value. */
export function isWithinLimits(schema: JsonSchema): boolean {
  return fitsDepth(schema, MAX_DEPTH) && JSON.stringify(schema).length <= MAX_CHARACTERS;
}

/**
 * The schema as providers accept it: its root has `properties`, and no combinator.
 */
export function toolSchema(schema: JsonSchema): JsonSchema {
  const { $schema: _, not: _not, enum: _enum, allOf, anyOf, oneOf, ...rest } = schema;
  const parts = [allOf, anyOf, oneOf, schema].flat().filter(isObject);
  const properties = Object.fromEntries(
    parts.flatMap((part) => (isObject(part.properties) ? Object.entries(part.properties) : [])),
  );
  return { ...rest, type: "object", properties };
}

function fitsDepth(value: unknown, depth: number): boolean {
  if (!isObject(value)) return true;
  return depth > 0 && Object.values(value).every((child) => fitsDepth(child, depth - 1));
}

function isObject(value: unknown): value is JsonSchema {
  return typeof value === "object" && value !== null;
}
