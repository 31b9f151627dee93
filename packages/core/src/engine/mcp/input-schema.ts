import type { JsonSchema } from "../model/model.ts";

const MAX_DEPTH = 32;
const MAX_CHARACTERS = 64_000;

/** Depth comes first: `JSON.stringify` recurses. */
export function isModest(schema: JsonSchema): boolean {
  return fitsDepth(schema, MAX_DEPTH) && JSON.stringify(schema).length <= MAX_CHARACTERS;
}

/**
 * The schema as providers accept it: its root has `properties`, and no combinator. It is only
 * shown. The server checks the arguments, so no pattern runs here and no `$ref` is followed.
 */
export function shownSchema(schema: JsonSchema): JsonSchema {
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
