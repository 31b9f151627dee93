import { refuseIf } from "./rules.ts";
import type { Json } from "./types.ts";

const neverStrict = "oneOf not if then else uniqueItems patternProperties propertyNames contains";
const openAiRefuses = `${neverStrict} allOf prefixItems minProperties maxProperties`.split(" ");
const anthropicRefuses = `${neverStrict} minimum maximum exclusiveMinimum exclusiveMaximum
  multipleOf minLength maxLength maxItems prefixItems minProperties maxProperties`.split(/\s+/);
const sharedFormats = "date-time time date duration email hostname ipv4 ipv6 uuid".split(" ");

function* nodes(schema: unknown): Generator<Json> {
  if (typeof schema !== "object" || schema === null) return;
  const node = schema as Json;
  yield node;
  yield* nodes(node.items);
  for (const key of ["properties", "$defs", "definitions", "anyOf", "allOf", "oneOf"]) {
    for (const child of Object.values(node[key] ?? {})) yield* nodes(child);
  }
}

function optionalKeys(node: Json): string[] {
  const required = (node.required ?? []) as string[];
  return Object.keys(node.properties ?? {}).filter((key) => !required.includes(key));
}

function checkNode(node: Json, refused: string[], formats: string[]): void {
  for (const key of refused) refuseIf(key in node, `Invalid schema: '${key}' is not permitted.`);
  refuseIf(
    !(node.type ?? node.anyOf ?? node.allOf ?? node.$ref),
    "Invalid schema: schema must have a 'type' key.",
  );
  refuseIf(
    [node.type].flat().includes("object") && node.additionalProperties !== false,
    "Invalid schema: 'additionalProperties' is required to be supplied and to be false.",
  );
  refuseIf(
    node.format && !formats.includes(String(node.format)),
    `Invalid schema: '${node.format}' is not a valid format.`,
  );
}

export function checkOpenAiStrict(schema: Json): void {
  refuseIf(schema.type !== "object", "Invalid schema: the root must be of type 'object'.");
  for (const node of nodes(schema)) {
    checkNode(node, openAiRefuses, sharedFormats);
    const [missing] = optionalKeys(node);
    refuseIf(missing, `Invalid schema: 'required' must include every key. Missing '${missing}'.`);
    refuseIf(node.$ref && Object.keys(node).length > 1, "Invalid schema: $ref has keywords.");
    refuseIf(node.type === "array" && !node.items, "Invalid schema: array schema missing items.");
  }
}

export function checkAnthropicStrict(schema: Json): void {
  const all = [...nodes(schema)];
  for (const node of all) {
    checkNode(node, anthropicRefuses, [...sharedFormats, "uri"]);
    refuseIf(Number(node.minItems) > 1, "Invalid schema: 'minItems' must be 0 or 1.");
  }
  const unions = all.filter((node) => node.anyOf ?? Array.isArray(node.type));
  refuseIf(all.flatMap(optionalKeys).length > 24, "Invalid schema: too many optional parameters.");
  refuseIf(unions.length > 16, "Invalid schema: too many parameters with union types.");
  checkFinite(schema, schema, ["#"]);
}

function checkFinite(root: Json, from: unknown, trail: string[]): void {
  for (const { $ref } of nodes(from)) {
    if (typeof $ref !== "string") continue;
    refuseIf(trail.includes($ref), "Invalid schema: recursive schemas are not supported.");
    const path = $ref.split("/").slice(1);
    const target = path.reduce<unknown>((node, key) => (node as Json | undefined)?.[key], root);
    checkFinite(root, target, [...trail, $ref]);
  }
}

export function checkToolSchema(schema: Json, needsProperties: boolean): void {
  for (const node of nodes(schema)) {
    refuseIf(
      /\(\?<?[=!]/.test(String(node.pattern)),
      "Invalid tool schema: regex lookaround is not supported.",
    );
    refuseIf(
      Object.keys(node.properties ?? {}).some((key) => !/^[a-zA-Z0-9_.-]{1,64}$/.test(key)),
      "Invalid tool schema: Property keys should match pattern '^[a-zA-Z0-9_.-]{1,64}$'",
    );
  }
  refuseIf(schema.type !== "object", "Invalid tool schema: the root must be of type 'object'.");
  refuseIf(
    schema.anyOf ?? schema.oneOf ?? schema.allOf,
    "Invalid tool schema: oneOf, allOf and anyOf are not supported at the top level.",
  );
  refuseIf(
    needsProperties && !schema.properties,
    "Invalid tool schema: object schema missing properties.",
  );
}
