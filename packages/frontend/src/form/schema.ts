import { isRecord } from "../format/json.ts";

/** The part of JSON Schema that decides how a form looks. The API does the validating. */
export interface Schema {
  $ref?: string;
  type?: string | string[];
  title?: string;
  description?: string;
  default?: unknown;
  const?: unknown;
  enum?: unknown[];
  anyOf?: Schema[];
  oneOf?: Schema[];
  allOf?: Schema[];
  properties?: Record<string, Schema>;
  required?: string[];
  additionalProperties?: Schema | boolean;
  items?: Schema;
  prefixItems?: Schema[];
  maxItems?: number;
  maxLength?: number;
  maximum?: number;
  format?: string;
  contentMediaType?: string;
  /** Not JSON Schema: the titles of a union of literals, beside the `enum` that it was merged into. */
  enumTitles?: (string | undefined)[];
}

export type Kind =
  "text" | "number" | "figure" | "boolean" | "choice" | "object" | "map" | "list" | "json";

/** One of the shapes that a value may take. */
export interface Variant {
  kind: Kind;
  schema: Schema;
}

const MAX_DEPTH = 8;

/** Follows references and flattens unions. Null is no variant: a field left empty stands for it. */
export function variantsOf(schema: Schema, root: Schema): [Variant, ...Variant[]] {
  const all = branchesOf(schema, root, 0)
    .filter((branch) => branch.type !== "null" && branch.const !== null)
    .map((branch): Variant => ({ kind: kindOf(branch), schema: branch }));
  const [first = { kind: "json" as const, schema }, ...others] = merged(all);
  return [first, ...others];
}

function branchesOf(schema: Schema, root: Schema, depth: number): Schema[] {
  if (!isRecord(schema as unknown) || depth > MAX_DEPTH) return [{}];
  const { $ref, anyOf, oneOf, allOf, ...own } = schema;
  const inner =
    ($ref === undefined ? undefined : [target($ref, root)]) ??
    anyOf ??
    oneOf ??
    (allOf?.length === 1 ? allOf : undefined) ??
    (Array.isArray(own.type) ? own.type.map((type): Schema => ({ type })) : undefined);
  if (!inner) return [allOf ? { description: own.description } : own];
  return inner.flatMap((branch) => {
    const properties = (own.properties || branch.properties) && {
      ...own.properties,
      ...branch.properties,
    };
    return branchesOf({ ...own, title: undefined, ...branch, properties }, root, depth + 1);
  });
}

function target(reference: string, root: Schema): Schema {
  if (!reference.startsWith("#")) return {};
  let found: unknown = root;
  for (const step of reference.split("/").slice(1))
    found = isRecord(found) ? found[step.replaceAll("~1", "/").replaceAll("~0", "~")] : undefined;
  return isRecord(found) ? found : {};
}

function kindOf(schema: Schema): Kind {
  if (schema.enum || schema.const !== undefined) return "choice";
  if (schema.type === "string") return "text";
  if (schema.type === "number" || schema.type === "integer") return "number";
  if (schema.type === "boolean") return "boolean";
  if (schema.type === "array") return schema.items && !schema.prefixItems ? "list" : "json";
  if (schema.properties && Object.keys(schema.properties).length > 0) return "object";
  const values = schema.additionalProperties;
  return typeof values === "object" && Object.keys(values).length > 0 ? "map" : "json";
}

/** Literals share one menu, and "a number or text" shares one box. */
function merged(variants: Variant[]): Variant[] {
  const [first] = variants;
  if (first && variants.every(({ kind }) => kind === "choice")) {
    const options = variants.flatMap(({ schema }) => optionsOf(schema));
    const enumTitles = variants.flatMap(({ schema }) =>
      optionsOf(schema).map(() => (schema.enum ? undefined : schema.title)),
    );
    return [
      { kind: "choice", schema: { ...first.schema, const: undefined, enum: options, enumTitles } },
    ];
  }
  const has = (wanted: Kind): boolean => variants.some(({ kind }) => kind === wanted);
  if (!has("text") || !has("number")) return variants;
  return variants
    .filter(({ kind }) => kind !== "number")
    .map((variant) => (variant.kind === "text" ? { ...variant, kind: "figure" } : variant));
}

/** Text that the schema calls CSV, or gives a media type, is likely to be in a file. */
export function takesFile(field: Schema, root: Schema): boolean {
  return variantsOf(field, root).some(
    ({ kind, schema }) =>
      kind === "text" &&
      (/\bCSV\b/.test(schema.description ?? "") || schema.contentMediaType?.startsWith("text/")),
  );
}

export function optionsOf(schema: Schema): unknown[] {
  return (schema.enum ?? [schema.const]).filter((option) => option !== null);
}

export function fits({ kind, schema }: Variant, value: unknown): boolean {
  switch (kind) {
    case "text":
      return typeof value === "string";
    case "number":
    case "boolean":
      return typeof value === kind;
    case "figure":
      return typeof value === "string" || typeof value === "number";
    case "choice":
      return optionsOf(schema).includes(value);
    case "list":
      return Array.isArray(value);
    case "map":
      return isRecord(value);
    case "object":
      return (
        isRecord(value) &&
        Object.entries(tagsOf(schema)).every(([name, tag]) => value[name] === tag)
      );
    case "json":
      return schema.type === "object" ? isRecord(value) : true;
  }
}

/** The fixed fields that tell the members of a discriminated union apart. */
function tagsOf({ properties = {}, required = [] }: Schema): Record<string, unknown> {
  return Object.fromEntries(
    Object.entries(properties)
      .filter(([name, field]) => field.const !== undefined && required.includes(name))
      .map(([name, field]) => [name, field.const]),
  );
}

/** What a variant holds before anything is typed. */
export function blankOf({ kind, schema }: Variant): unknown {
  if (kind === "object") return tagsOf(schema);
  if (kind === "map") return {};
  return kind === "list" ? [] : schema.const;
}

const NAMES: Record<Kind, string> = {
  text: "Text",
  number: "Number",
  figure: "Value",
  boolean: "Yes or no",
  choice: "Choice",
  object: "Fields",
  map: "By name",
  list: "List",
  json: "JSON",
};

export function variantNames(variants: Variant[]): string[] {
  const names = variants.map(({ kind, schema }) =>
    String(Object.values(tagsOf(schema))[0] ?? NAMES[kind]),
  );
  return names.map((name, index) =>
    names.indexOf(name) === names.lastIndexOf(name) ? name : `${name} ${index + 1}`,
  );
}
