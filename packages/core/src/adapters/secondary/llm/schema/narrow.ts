import { entriesOf, listOf, resolveRef } from "../../../../engine/model/json-schema.ts";
import type { JsonSchema } from "../../../../engine/model/model.ts";
import { isRecord } from "../../../../shared/json.ts";

/** The part of JSON Schema that a provider can enforce. */
export interface SchemaRules {
  /** Every property must be required, so an optional one becomes nullable. */
  allRequired: boolean;
  recursion: boolean;
  formats: string[];
  bounds: string[];
  maxOptionals: number;
  maxUnions: number;
}

const FORMATS = "date-time time date duration email hostname ipv4 ipv6 uuid".split(" ");
const BOUNDS = "minimum maximum exclusiveMinimum exclusiveMaximum multipleOf minItems maxItems";
const CONSTRAINTS = `${BOUNDS} minLength maxLength uniqueItems pattern format default`.split(" ");

export const openAiRules: SchemaRules = {
  allRequired: true,
  recursion: true,
  formats: FORMATS,
  bounds: BOUNDS.split(" "),
  maxOptionals: Infinity,
  maxUnions: Infinity,
};

export const anthropicRules: SchemaRules = {
  allRequired: false,
  recursion: false,
  formats: [...FORMATS, "uri"],
  bounds: [],
  maxOptionals: 24,
  maxUnions: 16,
};

interface Walk {
  root: JsonSchema;
  rules: SchemaRules;
  /** Each `$ref` met so far: its new name, and its schema once that is finished. */
  refs: Map<string, { name: string; schema?: JsonSchema }>;
  optionals: number;
  unions: number;
}

class UnsupportedSchema extends Error {}

/**
 * The nearest schema that the provider accepts, with the constraints it cannot enforce described to the
 * model in descriptions. `undefined` when that would rule out valid answers, as for a record.
 */
export function narrowSchema(root: JsonSchema, rules: SchemaRules): JsonSchema | undefined {
  const walk: Walk = { root, rules, refs: new Map(), optionals: 0, unions: 0 };
  try {
    const schema = narrow(typeof root.$ref === "string" ? resolveRef(root, root.$ref) : root, walk);
    const fits = walk.optionals <= rules.maxOptionals && walk.unions <= rules.maxUnions;
    if (schema.type !== "object" || !fits) return undefined;
    const definitions = [...walk.refs.values()].map(({ name, schema }) => [name, schema]);
    return definitions.length > 0 ? { ...schema, $defs: Object.fromEntries(definitions) } : schema;
  } catch (error) {
    if (error instanceof UnsupportedSchema) return undefined;
    throw error;
  }
}

function narrow(node: unknown, walk: Walk): JsonSchema {
  if (!isRecord(node)) throw new UnsupportedSchema();
  // OpenAI refuses a `$ref` that has any keyword beside it.
  if (typeof node.$ref === "string") return reference(node.$ref, walk);
  if (node.allOf) {
    const [only, ...others] = listOf(node.allOf);
    if (others.length > 0 || node.properties) throw new UnsupportedSchema();
    return narrow(only, walk);
  }
  return { ...shapeOf(node, walk), ...constraintsOf(node, walk.rules) };
}

function shapeOf(node: JsonSchema, walk: Walk): JsonSchema {
  const values = "const" in node ? [node.const] : listOf(node.enum);
  if (values.some((value) => typeof value === "object" && value)) throw new UnsupportedSchema();
  const union = node.anyOf ?? node.oneOf;
  if (union) {
    if (node.properties) throw new UnsupportedSchema();
    walk.unions += 1;
    return { anyOf: listOf(union).map((option) => narrow(option, walk)) };
  }
  const types = node.type ? [node.type].flat() : [...new Set(values.map(typeOfValue))];
  if (types.length === 0) throw new UnsupportedSchema();
  if (types.length > 1) walk.unions += 1;
  return {
    type: types.length > 1 ? types : types[0],
    ...(values.length > 0 && { enum: values }),
    ...(types.includes("object") && objectOf(node, walk)),
    ...(types.includes("array") && { items: narrow(!node.prefixItems && node.items, walk) }),
  };
}

function objectOf(node: JsonSchema, walk: Walk): JsonSchema {
  const fields = entriesOf(node.properties);
  const record = entriesOf(node.additionalProperties).length > 0 || node.patternProperties;
  if (record || (fields.length === 0 && node.additionalProperties !== false)) {
    throw new UnsupportedSchema();
  }
  const required = listOf(node.required);
  const properties = fields.map(([key, field]) => {
    const schema = narrow(field, walk);
    if (required.includes(key)) return [key, schema];
    walk.optionals += 1;
    return [key, walk.rules.allRequired ? nullable(schema) : schema];
  });
  return {
    properties: Object.fromEntries(properties),
    required: walk.rules.allRequired ? fields.map(([key]) => key) : required,
    additionalProperties: false,
  };
}

function nullable(schema: JsonSchema): JsonSchema {
  const options = (schema.anyOf ?? [schema]) as JsonSchema[];
  if (options.some((option) => [option.type].flat().includes("null"))) return schema;
  return { ...(schema.anyOf ? schema : {}), anyOf: [...options, { type: "null" }] };
}

function reference(ref: string, walk: Walk): JsonSchema {
  let known = walk.refs.get(ref);
  if (!known) {
    known = { name: `shape${walk.refs.size + 1}` };
    walk.refs.set(ref, known);
    known.schema = narrow(resolveRef(walk.root, ref), walk);
  } else if (!known.schema && !walk.rules.recursion) {
    throw new UnsupportedSchema();
  }
  return { $ref: `#/$defs/${known.name}` };
}

function constraintsOf(node: JsonSchema, rules: SchemaRules): JsonSchema {
  const kept: JsonSchema = {};
  const described: string[] = [];
  const hasFormat = rules.formats.includes(String(node.format));
  for (const key of CONSTRAINTS) {
    const value = node[key];
    // Zod bounds every integer by the safe range, and repeats each format as a long pattern.
    const noise =
      Math.abs(Number(value)) === Number.MAX_SAFE_INTEGER || (key === "pattern" && hasFormat);
    if (value === undefined || noise) continue;
    if (key === "format" ? hasFormat : rules.bounds.includes(key)) kept[key] = value;
    else described.push(`${key}: ${JSON.stringify(value)}`);
  }
  const notes = [node.description, described.length > 0 && `(${described.join(", ")})`].filter(
    Boolean,
  );
  return notes.length > 0 ? { ...kept, description: notes.join(" ") } : kept;
}

function typeOfValue(value: unknown): string {
  return value === null ? "null" : typeof value;
}
