import { isRecord } from "../../shared/json.ts";
import type { JsonSchema } from "./model.ts";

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

const NAMED_SCHEMAS = [
  "properties",
  "patternProperties",
  "dependentSchemas",
  "$defs",
  "definitions",
];
const NESTED_SCHEMAS = [
  ...["items", "prefixItems", "contains", "additionalProperties", "propertyNames"],
  ...["anyOf", "oneOf", "allOf", "not", "if", "then", "else"],
];

/** A copy with `change` applied to the schema and to each one within it, innermost first. */
export function mapSchemas(
  schema: JsonSchema,
  change: (node: JsonSchema) => JsonSchema,
): JsonSchema {
  const visit = (node: unknown): unknown => {
    if (Array.isArray(node)) return node.map(visit);
    return isRecord(node) ? mapSchemas(node, change) : node;
  };
  const copy = { ...schema };
  for (const key of NESTED_SCHEMAS) if (key in schema) copy[key] = visit(schema[key]);
  for (const key of NAMED_SCHEMAS) {
    if (!(key in schema)) continue;
    copy[key] = Object.fromEntries(entriesOf(schema[key]).map(([name, v]) => [name, visit(v)]));
  }
  return change(copy);
}

/**
 * Whether it has a lookaround, a named group, a back reference or a Unicode class. Providers
 * compile patterns with engines that lack these, and then refuse the whole request.
 */
export function isUnportablePattern(pattern: unknown): pattern is string {
  return typeof pattern === "string" && /\(\?[=!<>]|\\[1-9kpP]|\\u\{/.test(pattern);
}

/** A customer may have written the schema, so the work of one walk has a bound. */
const MAX_STEPS = 200_000;
const MAX_DEPTH = 64;

/**
 * A copy of a JSON value with each string within it replaced by what `change` returns. `change`
 * gets the schemas that could apply at that place: more than one under a union, none if unknown.
 * An object or a list that it returns is walked in turn.
 */
export function mapStrings(
  value: unknown,
  root: JsonSchema,
  change: (text: string, schemas: JsonSchema[], path: (string | number)[]) => unknown,
): unknown {
  let steps = 0;
  const alternatives = (nodes: unknown[]): JsonSchema[] => {
    // A set visits what is added to it while it is iterated, and each schema only once.
    const found = new Set(nodes.map((node) => (node === true ? {} : node)).filter(isRecord));
    for (const node of found) for (const member of membersOf(node, root)) found.add(member);
    steps += found.size;
    const describes = (node: JsonSchema): boolean =>
      ["type", "enum", "const", "properties"].some((key) => key in node);
    return [...found].filter((node) => describes(node) || membersOf(node, root).length === 0);
  };
  const walk = (given: unknown, nodes: unknown[], path: (string | number)[]): unknown => {
    if (steps > MAX_STEPS || path.length > MAX_DEPTH) return given;
    const schemas = alternatives(nodes);
    const here =
      typeof given === "string" && path.length > 0 ? change(given, schemas, path) : given;
    const child = (item: unknown, key: string | number): unknown =>
      walk(
        item,
        schemas.map((schema) => childOf(schema, key)),
        [...path, key],
      );
    if (Array.isArray(here)) return here.map(child);
    if (!isRecord(here)) return here;
    return Object.fromEntries(Object.entries(here).map(([key, item]) => [key, child(item, key)]));
  };
  return walk(value, [root], []);
}

function membersOf(node: JsonSchema, root: JsonSchema): JsonSchema[] {
  const target = typeof node.$ref === "string" && resolveRef(root, node.$ref);
  return [target, node.anyOf, node.oneOf, node.allOf].flat().filter(isRecord);
}

function childOf(schema: JsonSchema, key: string | number): unknown {
  if (typeof key === "number")
    return listOf(schema.prefixItems ?? schema.items)[key] ?? schema.items;
  const { properties, additionalProperties } = schema;
  return isRecord(properties) && Object.hasOwn(properties, key)
    ? properties[key]
    : additionalProperties;
}
